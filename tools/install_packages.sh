#!/bin/sh
# Installs the packages that one stage of tools/packages.txt still lacks, and says so first.
set -eu

wanted=$(sed -n "s/^$1 //p" "$(dirname "$0")/packages.txt")
if ! command -v dpkg-query >/dev/null; then
  echo "Not Debian or Ubuntu: assuming that you have the equivalents of: $wanted" >&2
  exit 0
fi

missing=
for package in $wanted; do
  # A tool built from source serves as well as its package.
  command -v "$package" >/dev/null && continue
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
    missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
echo "Installing missing packages with ${as_root:+sudo }apt-get:$missing" >&2
$as_root apt-get -qq update
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install -y --no-install-recommends $missing
