"""Runs the accuracy studies, and prints their tables with each target met, open or missed.

    make verify VERIFY="--references DIR hysing_1 static_drop"

The exit status is 1 if a target is missed. The known misses of open_misses.py do not count, unless
they have grown worse.
"""
import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import ablation
import bubbles
import contact_geometry
import drops_in_chips
import energy
import exact
import faults
import gallery
import manual
import momentum
import other_petsc
import open_water
import paper
import phase_change
import scalars
import setups
import shapes
import viscosities
import walls
from harness import ROOT
from lab import Lab, Runner
from open_misses import OPEN_MISSES
from report import conclude

STUDIES = {study.__name__: study
           for group in (paper, exact, bubbles, setups, walls, contact_geometry, open_water,
                         energy, momentum, scalars, viscosities, drops_in_chips, phase_change,
                         faults, shapes,
                         other_petsc, manual, gallery, ablation)
           for study in group.STUDIES}


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0],
                                     epilog="studies: " + ", ".join(STUDIES))
    parser.add_argument("studies", nargs="*", help="names or their beginnings; all by default")
    parser.add_argument("--references", type=Path, metavar="DIR",
                        help="holds hysing_case1_moonmd.csv and hysing_case2_moonmd.csv")
    parser.add_argument("--switches", nargs="+", metavar="NAME",
                        help="the stabilisers that `ablation` turns off; all by default")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    parser.add_argument("--output", type=Path, default=ROOT / "output" / "verify")
    arguments = parser.parse_args()
    for start in arguments.studies:
        if not any(name.startswith(start) for name in STUDIES):
            parser.error(f"no study is called {start}; choose from {', '.join(STUDIES)}")
    if arguments.references and not arguments.references.is_dir():
        parser.error(f"--references: {arguments.references} is not a folder")
    return arguments


def main():
    arguments = parse_arguments()
    names = [name for name in STUDIES if name.startswith(tuple(arguments.studies) or "")]
    arguments.output.mkdir(parents=True, exist_ok=True)
    labs = []
    with ThreadPoolExecutor(arguments.jobs) as cores:
        runner = Runner(cores, arguments.jobs, arguments.output)

        def conduct(name):
            lab = Lab(runner, arguments.references, arguments.switches, OPEN_MISSES.get(name))
            return lab.conduct(STUDIES[name])

        # One study more than there are jobs keeps the cores busy while another waits for a run.
        for is_alone, at_once in (False, arguments.jobs + 1), (True, 1):
            group = [name for name in names if hasattr(STUDIES[name], "is_alone") == is_alone]
            with ThreadPoolExecutor(at_once) as studies:
                for name, lab in zip(group, studies.map(conduct, group)):
                    lab.show(name)
                    labs.append(lab)
    print(f"Runs and plots are in {arguments.output}")
    return conclude(labs)


if __name__ == "__main__":
    sys.exit(main())
