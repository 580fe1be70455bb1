#!/usr/bin/env bash
# The project's one entry point. Each command sets up whatever it needs beyond Rust and Node.js.
set -euo pipefail
CALLER_FOLDER=$PWD
cd "$(dirname "$0")"
. scripts/common.sh
. scripts/cross.sh
. scripts/wasm.sh
. scripts/chromium.sh
. scripts/python.sh
. scripts/dart.sh

usage() {
  cat <<'USAGE'
usage: ./build.sh COMMAND

  build                 target/release/dartscope, the site in dist/, and dist/dartscope.html
  serve [--port N]      build, then serve dist/ on 127.0.0.1
  test                  fetch the samples that can be had, build, then
                        run the Rust, TypeScript and browser tests
  lint                  rustfmt, clippy, Biome, tsc, and a build of the core without std
  bench                 build, then measure speed and memory against dae
  samples [--git [DIR]] [PATTERN ...]
                        fetch the real samples; --git adds those from GitHub, or from clones in DIR

For work on the page (--dev skips link-time optimisation and wasm-opt):
  dev [--port N]        Vite's development server
  wasm [--dev]          the WebAssembly module alone
  site [--dev]          dist/ alone
  browser [ARG ...]     the browser tests on dist/ as it is; the arguments go to `playwright test`
USAGE
}

build_sample() { tsx scripts/site/sample.ts; }

build_package() {
  say "Packing the npm package into target/npm/"
  tsx scripts/package/build.ts
  rm -rf target/npm && mkdir -p target/npm
  npm pack --silent --pack-destination target/npm ./www/generated/package >/dev/null
}

build_site() {
  build_wasm "$@"
  build_sample
  build_package
  say "Bundling the site into dist/"
  vite build www --logLevel warn
  tsx scripts/package/examples.ts
  tsx scripts/site/docs.ts
}

build_all() {
  say "Compiling the command line"
  # Both builds end in minutes of link-time optimisation on one core.
  cargo build --release --package dartscope &
  local command_line=$!
  build_site
  wait $command_line
}

fetch_samples() {
  local script=$PWD/scripts/samples/main.ts
  (cd "$CALLER_FOLDER" && tsx "$script" "$@")
}

test_in_browsers() {
  need_chromium
  say "Running the browser tests"
  playwright test --config tests/browser "$@"
}

# Each harness adds a line to $DARTSCOPE_SKIPPED for each test that it skips.
report_skipped() {
  say "Tests that were skipped: $(($(wc -l <"$DARTSCOPE_SKIPPED")))"
  sort "$DARTSCOPE_SKIPPED" | uniq -c | sort -rn >&2
  rm "$DARTSCOPE_SKIPPED"
}

test_all() {
  fetch_samples --try-git
  try_python_tools
  try_dart
  build_all
  DARTSCOPE_SKIPPED=$(mktemp)
  export DARTSCOPE_SKIPPED
  trap report_skipped EXIT
  say "Running the Rust tests"
  DARTSCOPE=$PWD/target/release/dartscope cargo test --workspace --exclude dartscope-fuzz --no-fail-fast
  say "Running the TypeScript tests"
  vitest run
  test_in_browsers
}

lint() {
  say "Checking the Rust code"
  cargo fmt --all --check
  rustfmt --check --edition 2024 scripts/bindgen.rs
  cargo clippy --workspace --all-targets --locked -- -D warnings
  say "Building the core for a 32-bit target that has no std"
  cross_cargo thumbv7em-none-eabi core,alloc build -p dartscope-core --config profile.dev.opt-level=0
  # The page's types include the generated binding's.
  build_wasm --dev
  say "Checking the TypeScript code"
  biome ci --error-on-warnings
  local project
  for project in . www www/service-worker; do tsc --project $project; done
}

bench() {
  local peer=$CACHE/dae-0.1.17
  fetch_samples flet-3.11-arm64 sass-3.11-arm64
  cached "$peer" cargo install dae-rs --version 0.1.17 --root .
  build_all
  need_chromium
  tsx scripts/bench/main.ts "$peer/bin/dae"
}

serve() {
  build_all
  exec vite preview www "$@"
}

develop() {
  build_wasm --dev
  build_sample
  build_package
  exec vite www "$@"
}

case ${1:-} in
  build) action=build_all ;;
  serve) action=serve ;;
  test) action=test_all ;;
  lint) action=lint ;;
  bench) action=bench ;;
  samples) action=fetch_samples ;;
  dev) action=develop ;;
  wasm) action=build_wasm ;;
  site) action=build_site ;;
  browser) action=test_in_browsers ;;
  help | -h | --help) usage && exit ;;
  *) usage >&2 && exit 2 ;;
esac
shift
has cargo || fail "Rust is needed, with cargo"
need_npm_packages
$action "$@"
