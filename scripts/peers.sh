# shellcheck shell=bash
# The programs that must open Starfit's grids, and the browser for its dashboard. scripts/test sources this file.
#
#   peers_install   installs those that are missing, where apt is at hand; elsewhere their tests are skipped
#   peers_browser   prints the path of Chromium, or nothing

peers_browser() {
  echo "${STARFIT_TEST_BROWSER:-$(command -v chromium || command -v chromium-browser || command -v google-chrome)}"
}

peers_missing() {
  [[ -n $(peers_browser) ]] || echo chromium fonts-dejavu-core
  command -v gmt >/dev/null || echo gmt
  command -v gdalinfo >/dev/null || echo gdal-bin
  /usr/bin/python3 -c 'import importlib.util as u, sys; sys.exit(not (u.find_spec("xarray") and u.find_spec("netCDF4")))' \
    2>/dev/null || echo python3-xarray python3-netcdf4
}

peers_install() {
  local packages sudo=()
  packages=$(peers_missing | xargs)
  [[ -n $packages ]] || return 0
  if ! command -v apt-get >/dev/null; then
    echo "Not installed: $packages. Their tests will be skipped." >&2
    return 0
  fi
  ((EUID == 0)) || sudo=(sudo)
  echo "Installing $packages." >&2
  ${sudo[@]+"${sudo[@]}"} sh -c \
    "apt-get update -qq; DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $packages" >&2
}
