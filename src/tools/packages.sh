#!/bin/sh
# Installs the Debian or Ubuntu packages that are missing for a purpose: build, test or lint.
# Each purpose includes those before it.
set -eu

wanted="gcc libc6-dev make pkg-config openmpi-bin libpetsc-real-dev libhdf5-openmpi-dev
  libmuparser-dev libyaml-dev libpng-dev python3-h5py python3-matplotlib"
[ "$1" = build ] || wanted="$wanted libcmocka-dev python3-pytest python3-pytest-xdist python3-scipy"
[ "$1" != lint ] || wanted="$wanted clang-format clang-tidy flake8 mypy shellcheck git"

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian or Ubuntu, so nothing is installed; docs/clusters.md lists what is needed."
  exit 0
fi

# The debug build of PETSc has its release in its name.
if [ "$1" = lint ]; then
  sh "$0" test
  release=$(pkg-config --modversion PETSc | cut -d . -f 1,2)
  wanted="$wanted libpetsc-real$release-dbg"
fi

# A package may stand in for another, as pkgconf does for pkg-config.
present=$(dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides} \n' | grep '^installed' | tr , ' ')
missing=
for package in $wanted; do
  case $present in
  *" $package "*) ;;
  *) missing="$missing $package" ;;
  esac
done
[ -n "$missing" ] || exit 0

sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
echo "Installing missing packages with ${sudo:+sudo }apt-get:$missing"
if [ -n "$sudo" ] && ! command -v sudo >/dev/null; then
  echo "There is no sudo here. Have root install them, or set PETSC_DIR (docs/clusters.md)." >&2
  exit 1
fi
$sudo apt-get -qq update || echo "Some package lists could not be updated; trying with the others."
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 install \
  --no-install-recommends $missing
