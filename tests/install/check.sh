#!/bin/bash
# Installs from the archive and from a clone of the last commit, deletes the sources, and uses what
# was installed as a user would. Run from the top of the repository.
set -euo pipefail
repository=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1

use() {
  local prefix=$1
  local -x PATH=$prefix/bin:$PATH PKG_CONFIG_PATH=$prefix/lib/pkgconfig
  cd "$(mktemp -d -p "$scratch")"

  meniscus -version >version
  grep -qx "Meniscus $(pkg-config --modversion meniscus)" version
  timeout 120 mpirun -n 2 meniscus "$prefix/share/meniscus/options/hysing-1.opts" -max_steps 3
  meniscus-plot output/hysing-1
  test -s output/hysing-1/fields.png
  meniscus-scale "$prefix/share/meniscus/options/hysing-1.opts" --ranks 1 --steps 2
  meniscus-export output/hysing-1 bubble.vtk
  meniscus-study "$prefix/share/meniscus/options/inclusion.opts" --grids 16,32
  find "$prefix/lib" -name py.typed | grep -q /meniscus/

  # The library exports what its header declares, and nothing else.
  diff <(nm -D --defined-only "$prefix/lib/libmeniscus.so" | awk '{print $3}' | sort) \
    <(sed -n 's/^PetscErrorCode \(Meniscus[A-Za-z]*\)(.*/\1/p' "$prefix/include/meniscus.h" | sort)

  # The example builds against it, and so does the command itself.
  read -ra flags <<<"$(pkg-config --cflags --libs meniscus)"
  mpicc -Wall -Wextra -Werror "$repository/docs/example.c" "${flags[@]}" -o example
  timeout 120 mpirun -n 2 ./example
  mpicc "$repository/src/main.c" "${flags[@]}" -o command
  ./command "$prefix/share/meniscus/options/hysing-1.opts" -check -overwrite
}

echo "== From the archive, staged through DESTDIR"
make dist
archive=meniscus-$(sed -n 's/^version: //p' docs/CITATION.cff).tar.gz
tar -xzf "$archive" -C "$scratch"
make -C "$scratch/${archive%.tar.gz}" install PREFIX="$scratch/first" DESTDIR="$scratch/stage"
mv "$scratch/stage/$scratch/first" "$scratch/first"
rm -rf "$archive" "${scratch:?}/${archive%.tar.gz}" "$scratch/stage"
(use "$scratch/first")

echo "== From a clone, for any processor"
git clone -q "file://$repository" "$scratch/clone"
make -C "$scratch/clone" install PREFIX="$scratch/second" NATIVE=0
/usr/bin/python3 -m venv --without-pip --system-site-packages "$scratch/python"
"$scratch/python/bin/python" -m pip install -q --no-index --no-build-isolation --no-deps \
  "$scratch/clone/src/tools"
rm -rf "$scratch/clone"
(use "$scratch/second")

echo "== The Python package alone, through pip"
cd "$scratch"
python/bin/meniscus-export "$repository/tests/cases/data/format-1/planar" drops.csv
test -s drops.csv
find python -name py.typed | grep -q /meniscus/
echo "All three installations work."
