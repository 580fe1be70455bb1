# Finds or installs the Chromium that the browser tests drive. Sourced by build.sh.

find_chromium() {
  local candidate
  for candidate in chromium chromium-browser google-chrome google-chrome-stable \
    {,"$HOME"}/Applications/{Chromium.app/Contents/MacOS/Chromium,"Google Chrome.app/Contents/MacOS/Google Chrome"}; do
    command -v "$candidate" && return
  done
  return 1
}

# Exports CHROMIUM, which stays empty when Playwright's own download is to be used.
need_chromium() {
  if [ -n "${CHROMIUM:-}" ]; then
    CHROMIUM=$(command -v "$CHROMIUM") || fail "the CHROMIUM variable names no program"
  elif ! CHROMIUM=$(find_chromium); then
    if can_use_apt && apt_install chromium; then
      CHROMIUM=$(find_chromium)
    else
      say "Found no Chromium; using Playwright's"
      playwright install chromium || fail "install Chromium, or set CHROMIUM to its path"
    fi
  fi
  export CHROMIUM
}
