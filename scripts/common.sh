# What the parts of build.sh share. Sourced, with the project's root as the working folder.

CACHE=$HOME/.cache/dartscope

say() { printf '==> %s\n' "$*" >&2; }

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

has() { command -v "$1" >/dev/null; }

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

can_use_apt() {
  has apt-get && { [ "$(id -u)" = 0 ] || has sudo; }
}

apt_update() {
  [ -n "${apt_is_updated:-}" ] || as_root apt-get -qq update || return
  apt_is_updated=1
}

# Installs those of the named Debian packages that are missing.
apt_install() {
  local package missing=()
  for package; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  say "Installing ${missing[*]} with apt"
  apt_update &&
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -y -o DPkg::Lock::Timeout=300 \
      install --no-install-recommends "${missing[@]}" >/dev/null
}

# `cached FOLDER COMMAND...` has COMMAND fill FOLDER unless it exists. COMMAND runs in a draft that is
# renamed at the end, so an interrupted run leaves nothing that passes for finished.
cached() {
  local folder=$1 draft
  shift
  [ ! -d "$folder" ] || return 0
  mkdir -p "$(dirname "$folder")"
  draft=$(mktemp -d "$folder.draft-XXXXXX")
  (
    trap 'rm -rf "$draft"' EXIT
    cd "$draft"
    "$@"
    [ -d "$folder" ] || mv "$draft" "$folder"
  )
}

need_npm_packages() {
  has npm || fail "Node.js 20.19 or later is needed, with npm"
  export PATH=$PWD/node_modules/.bin:$PATH
  if ! cmp -s package-lock.json node_modules/.installed-lock; then
    say "Installing the npm packages"
    npm ci --no-audit --no-fund
    cp package-lock.json node_modules/.installed-lock
  fi
}
