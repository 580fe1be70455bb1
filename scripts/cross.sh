# Cargo for targets other than the host's. Sourced by build.sh.

DEBIAN_RUST=$CACHE/debian-rust

has_target() { [ -d "$(rustc --print target-libdir --target "$1")" ]; }

rustup_adds_target() {
  has rustup || return 1
  say "Adding the target $1 with rustup"
  rustup target add "$1"
}

# The dependencies of the Debian package $1, at the version apt would install, that match the pattern $2.
debian_dependencies() {
  apt-cache depends --important "$1" | awk -v pattern="$2" '$1 == "Depends:" && $2 ~ pattern { print $2 }'
}

# Unpacked, not installed: these packages conflict with rustup's and Debian's own rustc.
unpack_debian_rust() {
  local runtime package
  can_use_apt || fail "Rust's target $1 is missing. Install it with: rustup target add $1"
  say "Unpacking Debian's rustc-web and its library source into $DEBIAN_RUST"
  apt_update
  runtime=$(debian_dependencies libstd-rust-web-dev '^libstd-rust-web-[0-9]')
  [ -n "$runtime" ] || fail "Rust's target $1 is missing, and apt has no rustc-web to build it with"
  debian_dependencies "$runtime" '^lib' >libraries
  apt-get -qq -o APT::Sandbox::User="$(id -un)" download rustc-web rust-web-src libstd-rust-web-dev "$runtime"
  for package in ./*.deb; do
    dpkg -x "$package" .
    rm "$package"
  done
}

# `cross_cargo TARGET STD_CRATES CARGO_ARGUMENTS...`, with its output in target/cross/TARGET.
#
# Where the target is neither installed nor to be had from rustup, STD_CRATES are compiled from Debian's
# library source, by Debian's compiler because the two must match.
cross_cargo() {
  local target=$1 std_crates=$2
  shift 2
  # Not target/ itself: two compilers would keep rebuilding each other's build scripts.
  set -- "$@" --target "$target" --target-dir target/cross
  if has_target "$target" || { [ ! -d "$DEBIAN_RUST" ] && rustup_adds_target "$target"; }; then
    cargo "$@"
    return
  fi

  cached "$DEBIAN_RUST" unpack_debian_rust "$target"
  # shellcheck disable=SC2046 # one package a word
  apt_install $(cat "$DEBIAN_RUST/libraries")
  local usr=$DEBIAN_RUST/usr linker
  linker=$(rustc --print target-libdir)/../bin/rust-lld
  RUSTC=$usr/bin/rustc RUSTC_BOOTSTRAP=1 LD_LIBRARY_PATH=$usr/lib/$(uname -m)-linux-gnu:$usr/lib \
    cargo "$@" -Zbuild-std="$std_crates" --config "target.$target.linker='$linker'"
}
