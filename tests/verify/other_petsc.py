"""A part of the tests against the current PETSc of conda-forge, where that can be had."""
import os
import re
import shutil
import subprocess
from pathlib import Path

from harness import ENVIRONMENT, ROOT
from lab import alone

PACKAGES = "petsc=*=*real* openmpi hdf5=*=mpi_openmpi* muparser yaml libpng libtiff zlib".split()
TESTS = ("-k 'test_input or test_restart or test_scans or test_solvers or test_promises "
         "or test_core'")


def find_prefix(folder):
    """MENISCUS_CONDA may name an environment that has the packages. Otherwise one is made."""
    if "MENISCUS_CONDA" in os.environ:
        return Path(os.environ["MENISCUS_CONDA"])
    installer = next(filter(shutil.which, ("micromamba", "mamba", "conda")), None)
    if installer and not (folder / "lib/pkgconfig/PETSc.pc").exists():
        subprocess.run([installer, "create", "-y", "-p", folder, "--override-channels", "-c",
                        "conda-forge", *PACKAGES], capture_output=True)
    return folder if (folder / "lib/pkgconfig/PETSc.pc").exists() else None


@alone
def current_petsc(lab):
    prefix = find_prefix(ROOT / "build/conda-packages")
    if not prefix:
        lab.table("Not run: it needs micromamba, mamba or conda, and a network.", ["tests"], [[0]])
        return
    settings = {name: value for name, value in ENVIRONMENT.items() if not name.startswith("MAKE")}
    settings.update(PETSC_DIR=str(prefix), PATH=f"{prefix}/bin:{settings['PATH']}", OMPI_CC="gcc",
                    PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig", OMPI_MCA_btl="self,sm")
    made = subprocess.run(["make", "test", "BUILD=build/conda", f"TEST={TESTS}"], cwd=ROOT,
                          env=settings, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    (lab.runner.output / "current-petsc.log").write_text(made.stdout)
    counts = re.search(r"^(\d+) passed, (\d+) failed$", made.stdout, re.MULTILINE)
    release = re.search(r"Version: (.+)", (prefix / "lib/pkgconfig/PETSc.pc").read_text())[1]
    lab.table("current-petsc.log has the output.", ["PETSc", "passed", "failed"],
              [[release, *(counts.groups() if counts else ("no build", ""))]])
    lab.at_most("exit status of the build and the tests", made.returncode, 0)


STUDIES = [current_petsc]
