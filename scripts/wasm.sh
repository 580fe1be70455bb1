# Builds crates/wasm and its JavaScript binding into www/generated. Sourced by build.sh.

WASM_TARGET=wasm32-unknown-unknown

# wasm-bindgen's own command also carries a test runner and an HTTP server, which take minutes to compile.
compile_bindgen() {
  local version=$1 source=$2
  say "Compiling wasm-bindgen $version's generator (once)"
  cp "$source" main.rs
  cat >Cargo.toml <<TOML
package = { name = "bindgen", edition = "2024" }
bin = [{ name = "bindgen", path = "main.rs" }]
dependencies = { wasm-bindgen-cli-support = "=$version" }
profile.dev = { debug = false }
workspace = {}
TOML
  cargo build --quiet --target-dir target
  mv target/debug/bindgen .
  rm -r target
}

# `build_wasm [--dev]`
build_wasm() {
  local profile=wasm folder=wasm version bindgen
  case ${1:-} in
    --dev) profile=dev folder=debug ;;
    ?*) fail "unknown option $1" ;;
  esac

  say "Compiling the WebAssembly module${1:+ for development}"
  # Panic messages name source files; the builder's home folder stays out of them.
  cross_cargo $WASM_TARGET std,panic_abort build -p dartscope-wasm --profile $profile --config \
    "target.$WASM_TARGET.rustflags=['-Ctarget-feature=+simd128', '--remap-path-prefix=$HOME=~']"

  version=$(awk -F'"' '$0 == "name = \"wasm-bindgen\"" { getline; print $2 }' Cargo.lock)
  bindgen=$CACHE/bindgen-$version-$(cksum <scripts/bindgen.rs | cut -d' ' -f1)
  cached "$bindgen" compile_bindgen "$version" "$PWD/scripts/bindgen.rs"
  "$bindgen/bindgen" target/cross/$WASM_TARGET/$folder/dartscope_wasm.wasm www/generated

  if [ $profile = wasm ]; then
    say "Optimising it with wasm-opt"
    wasm-opt -Os --strip-debug www/generated/dartscope_bg.wasm -o www/generated/dartscope_bg.wasm
  fi
}
