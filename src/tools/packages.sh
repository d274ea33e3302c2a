#!/bin/sh
# Installs the Debian or Ubuntu packages that are missing for a purpose: build, test or lint.
# Each purpose includes those before it. The installer's output goes to a log, the second argument.
set -eu
log=${2:-build/packages.log}

wanted="gcc libc6-dev make pkg-config openmpi-bin libpetsc-real-dev libhdf5-openmpi-dev
  libmuparser-dev libyaml-dev libpng-dev libtiff-dev python3-h5py python3-matplotlib
  python3-contourpy python3-skimage python3-meshio"
[ "$1" = build ] || wanted="$wanted libcmocka-dev python3-pytest python3-pytest-xdist python3-scipy"
[ "$1" != lint ] || wanted="$wanted clang-format clang-tidy flake8 mypy shellcheck git ffmpeg
  python3-pip python3-setuptools python3-wheel"

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian or Ubuntu, so nothing is installed; docs/clusters.md lists what is needed."
  exit 0
fi

# The debug build of PETSc has its release in its name.
if [ "$1" = lint ]; then
  sh "$0" test "$log"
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
if [ -n "$sudo" ] && ! command -v sudo >/dev/null; then
  echo "These packages are missing:$missing" >&2
  echo "There is no sudo here. Have root install them, or set PETSC_DIR (docs/clusters.md)." >&2
  exit 1
fi
echo "Installing missing packages with ${sudo:+sudo }apt-get:$missing"
echo "This can take a few minutes. The installer's output is in $log"
mkdir -p "$(dirname "$log")"
$sudo apt-get -q update >>"$log" 2>&1 ||
  echo "Some package lists could not be updated; trying with the others."
# shellcheck disable=SC2086
if ! $sudo env DEBIAN_FRONTEND=noninteractive apt-get -q -y -o DPkg::Lock::Timeout=300 install \
  --no-install-recommends $missing >>"$log" 2>&1; then
  echo "The packages could not be installed. $log ends with:" >&2
  tail -n 8 "$log" >&2
  exit 1
fi
echo "The packages are installed."
