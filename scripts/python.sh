# The tests' tools from PyPI. Sourced by build.sh.

# The tests of a tool that cannot be had are skipped.
try_python_tools() {
  local tool
  while read -r tool; do
    [ ! -d "$CACHE/python/$tool" ] || continue
    say "Installing $tool with pip"
    cached "$CACHE/python/$tool" install_or_stop "$tool" || say "$tool is not available"
  done <tests/python-tools.txt
}

# A failure has to end the subshell of `cached` by itself, because `set -e` is off left of `||`.
install_or_stop() { python3 -m pip install --quiet --only-binary :all: --target . "$1" </dev/null || exit; }
