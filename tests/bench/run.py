"""Times Meniscus, beside a peer if given, and measures how its cost grows. Run nothing else.

    make bench BENCH="--reference moonmd.csv --peer './rising 256' accuracy memory"
"""
import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import conservation
import numpy as np
import series
import shape_files
import solids
from harness import BUILD, ENVIRONMENT, ROOT, command_line, launch, read_csv, run, started
from lab import cells
from report import Report, conclude, label

OUTPUT = ROOT / "output" / "bench"
STAGES = ("level_set", "cuts", "momentum", "solve", "measure")
BENCHMARK_ACCURACY = {"centroid": 1e-3, "rise velocity": 1e-3, "circularity": 1.5e-3}


def solve(case, *options, preset="fused", ranks=1):
    """The result also has `seconds`, from the start of the process to its end."""
    idle = {"OMPI_MCA_mpi_yield_when_idle": str(int(ranks > os.cpu_count()))}
    start = time.perf_counter()
    result = run(case, f"-solver {preset} -overwrite", *options, output=OUTPUT, ranks=ranks,
                 timeout=None, env={**ENVIRONMENT, **idle})
    result.seconds = time.perf_counter() - start
    assert result.summary["status"] == "finished" and result.history  # before the next run
    result.seconds_a_step = (sum(result.summary["seconds"][stage] for stage in STAGES)
                             / max(result.summary["steps"], 1))
    return result


def time_peer(command):
    if not command:
        return None
    start = time.perf_counter()
    subprocess.run(command, shell=True, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def microseconds(case, grid, ranks=1, runs=2):
    """For one cell and one step, without set-up and output: the best of some runs."""
    steps = 40 if len(grid) == 2 else 20
    seconds = min(solve(case, cells(*grid), f"-max_steps {steps}", ranks=ranks).seconds_a_step
                  for _ in range(runs))
    return 1e6 * seconds / float(np.prod(grid))


def accuracy(report, arguments):
    reference = read_csv(arguments.reference) if arguments.reference else None

    def errors(result):
        return series.hysing_errors(result.history, 1, reference)

    def is_accurate(result):
        return series.volume_change(result.history) <= 1e-3 and all(
            error <= BENCHMARK_ACCURACY[name] for name, error in errors(result).items())

    n = next(n for n in range(32, 257, 8) if is_accurate(solve("hysing-1", cells(n, 2 * n))))
    results = {preset: solve("hysing-1", cells(n, 2 * n), preset=preset)
               for preset in ("fused", "multigrid", "icc")}
    peer = time_peer(arguments.peer)
    against = "the given series" if reference else "MooNMD's published extremes only"
    report.table(f"Hysing case 1 reaches benchmark accuracy at {label(n, 2 * n)}, against {against}"
                 + (f". The peer takes {peer:.1f} s." if peer else "."),
                 ["preset", "seconds", "times faster", *BENCHMARK_ACCURACY],
                 ([preset, f"{result.seconds:.1f}", peer and f"{peer / result.seconds:.1f}",
                   *errors(result).values()] for preset, result in results.items()))
    report.at_least("presets that reach it", sum(map(is_accurate, results.values())), len(results))
    for preset, ratio in ({"fused": 25, "multigrid": 15} if peer else {}).items():
        report.at_least(f"{preset}, times faster", peer / results[preset].seconds, ratio)


def race(report, name, case, peer, targets):
    """Returns the results of both presets, each timed beside the peer."""
    results = {preset: solve(*case, preset=preset) for preset in targets}
    seconds = time_peer(peer)
    report.table(f"{name}." + (f" The peer takes {seconds:.1f} s." if seconds else ""),
                 ["preset", "steps", "seconds", "times faster"],
                 ([preset, result.summary["steps"], f"{result.seconds:.1f}",
                   seconds and f"{seconds / result.seconds:.2f}"]
                  for preset, result in results.items()))
    for preset, target in targets.items():
        if seconds:
            report.at_least(f"{preset}, times faster", seconds / results[preset].seconds, target)
    return results


def bubbles(report, arguments):
    race(report, "The air bubble at 64×96", ["air-bubble", cells(64, 96)], arguments.peer_air,
         {"fused": 1})
    race(report, "The 3D bubble at 32×32×64", ["bubble-3d"], arguments.peer_3d,
         {"fused": 4, "multigrid": 2.5})


def swarm(report, arguments):
    fused = race(report, "Eight bubbles on 64³ cells", ["swarm"], arguments.peer_swarm,
                 {"fused": 2, "multigrid": 1.3})["fused"].summary
    report.table("Microseconds for a cell and step, with `fused`.", STAGES,
                 [[1e6 * fused["seconds"][stage] / (fused["steps"] * 64**3) for stage in STAGES]])


def wave(report, arguments):
    race(report, "A breaking wave on 256² cells", [None, conservation.breaking_wave(256)],
         arguments.peer_wave,
         {"fused": 1})


def scalar(report, arguments):
    """A scalar's time is counted with the level set's."""
    species = "-inside_species_c 1 -inside_diffusivity_c 0.01 -outside_diffusivity_c 1e-3"
    cases = {"hysing-1": "-cells 128,256 -dt 1e-3 -max_steps 100",
             "bubble-3d": "-cells 48,48,96 -dt 3e-3 -max_steps 20"}
    rows = []
    for case, options in cases.items():
        rows.append([case])
        for preset in "multigrid", "fused":
            plain, more = (solve(case, options, added, preset=preset).summary["seconds"]
                           for added in ("", species))
            rows[-1].append((more["level_set"] - plain["level_set"]) / sum(map(plain.get, STAGES)))
    report.table("The cost of one species, in steps without it.", ["case", "default", "fused"],
                 rows)
    report.at_most("with the default solver", [row[1] for row in rows], 0.2)


def creeping(report, arguments):
    round_drop = "-domain 0,0.5,0,1.5 -cells 16,48 -interface hypot(x,y-0.5)-0.25 -axisymmetric"
    quarter = ("-domain 0,0.5,0,1.25,0,0.5 -cells 16,40,16 -gravity 0,-100,0 -zmin_type slip "
               "-interface sqrt(x^2+(y-0.5)^2+z^2)-0.25 -end_time 0.5")
    cases = {"creeping-bubble": ("creeping-bubble", "", 20),
             "microchannel": ("microchannel", "", 20),
             "axisymmetric": ("creeping-bubble", round_drop, 10),
             "3D": ("creeping-bubble", quarter, 10)}
    rows = {}
    for name, (case, options, target) in cases.items():
        ours, short = (solve(case, options, f"-implicit_tension {on}") for on in (True, False))
        axis = "centroid_x" if case == "microchannel" else "centroid_y"
        error = np.ptp(ours.history[axis]) / np.ptp(short.history[axis]) - 1
        rows[name] = [ours.summary["steps"], short.summary["steps"], ours.seconds, short.seconds,
                      error]
        report.at_least(f"{name}, times faster", short.seconds / ours.seconds, target)
        report.at_most(f"{name}, difference in travel", error, 0.01)
    report.table("Long steps against explicit ones, with `fused`.",
                 ["case", "steps", "explicit", "seconds", "explicit", "difference in travel"],
                 ([name, *row] for name, row in rows.items()))


def stiffness(report, arguments):
    seconds = [solve("creeping-bubble", f"-surface_tension {beta}").seconds for beta in (700, 7e4)]
    report.at_most("cost at 100 times the tension", seconds[1] / seconds[0], 5)
    counts = [solve("creeping-bubble", cells(32 * n, 48 * n), f"-dt {0.05 / n} -max_steps 12")
              .history["outer_iterations"][4:].mean() for n in (1, 4)]
    report.table("Outer iterations in a step.", ["32×48", "128×192"], [counts])
    report.at_most("their growth", counts[1] / counts[0], 2)


def junction(report, arguments):
    """Runs a little past the moment when the first drop is free."""
    case = "t-junction", "-define_capillary_number 1e-3"
    ours = solve(*case, "-end_time 0.75")
    short = solve(*case, "-implicit_tension false -max_steps 2000")
    factor = ours.summary["t"] / short.summary["t"]
    report.table("A T-junction at a capillary number of 1e-3. The explicit run is extrapolated.",
                 ["steps", "seconds", "explicit steps", "seconds"],
                 [[ours.summary["steps"], ours.seconds, round(2000 * factor),
                   short.seconds * factor]])
    report.at_least("bodies", ours.history["bodies"].max(), 2)


def pack(report, arguments):
    flow = ("-domain 0,1,0,1 -interface 1 -inside_density 1 -outside_density 1 -max_steps 12 "
            "-inside_viscosity 1 -outside_viscosity 1 -xmin_type pressure -xmin_pressure 1 "
            "-xmax_type pressure -dt 1e-3")
    rows = []
    for n in (128, 512):
        for preset in ("fused", "multigrid"):
            costs = [(result.summary["inner_iterations"] / 12, result.seconds_a_step)
                     for result in (solve(None, flow, cells(n, n), solid, preset=preset)
                                    for solid in ("", solids.PACK))]
            rows.append([label(n, n), preset, *np.transpose(costs).ravel()])
            report.at_most(f"{preset} at {label(n, n)}, cost over the empty box's",
                           np.divide(costs[1], costs[0]), 2)
    report.table("A step in an empty box, and with 64 cylinders that fill half of it.",
                 ["cells", "preset", "iterations", "with solid", "seconds", "with solid"], rows)


def shapes(report, arguments):
    places = np.random.default_rng(0).uniform(0, 1, (10000, 3))
    files = {"globe.stl": shape_files.binary_stl(0.5 + 0.4 * shape_files.globe(500)),
             "spheres.csv": shape_files.table("x,y,z,r", np.c_[places, [0.02] * 10000]).encode()}
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            path = Path(folder) / name
            path.write_bytes(content)
            seconds = [solve(None, shape_files.FLUIDS, "-domain 0,1,0,1,0,1 -cells 128,128,128",
                             ["-shape_a", path], use, ranks=n).summary["seconds"]["setup"]
                       for use in ("-interface 1 -solid a(x,y,z)", "-interface a(x,y,z)")
                       for n in (1, 2)]
            rows.append([name, *seconds])
            report.at_most(f"seconds for {name}", seconds, 10 if name == "spheres.csv" else 30)
    report.table("Seconds to set up a million triangles, and 10,000 spheres, on 128³ cells.",
                 ["file", "as a solid", "on two ranks", "as drops", "on two ranks"], rows)


def long_rise(report, arguments):
    results = {preset: solve("long-rise", preset=preset) for preset in ("fused", "multigrid")}
    peer = time_peer(arguments.peer_long)
    report.table("A long rise with 32 cells to a diameter."
                 + (f" The peer takes {peer:.1f} s." if peer else ""),
                 ["preset", "seconds", "height", "speed"],
                 ([preset, result.seconds, result.history["centroid_y"][-1],
                   result.history["velocity_y"][-1]] for preset, result in results.items()))
    if peer:
        report.at_least("fused, times faster", peer / results["fused"].seconds, 3)


def open_3d(report, arguments):
    result = solve("bubble-3d-open", ranks=2)
    report.table("A 3D bubble in a box of 16 diameters, on two ranks.",
                 ["steps", "diameters risen", "seconds"],
                 [[result.summary["steps"], result.history["centroid_z"][-1], result.seconds]])
    report.at_most("minutes", result.seconds / 60, 20)


def kernels(report, arguments):
    lines = launch([BUILD / "tests/bench/kernels"], timeout=None).stdout
    rows = re.findall(r"(\dD) +(\w+) +([\d.]+) GB/s +(\d+)%", lines)
    report.table("Memory bandwidth on 4 million nodes.", ["", "kernel", "GB/s", "% of triad"], rows)
    report.at_least("percent of the triad", [float(row[3]) for row in rows], 60)


def size(report, arguments):
    rows = []
    for case, grids in [("hysing-1", ((128, 256), (404, 808), (127, 257))),
                        ("bubble-3d", ((32, 32, 64), (69, 69, 138), (31, 37, 61)))]:
        costs = [microseconds(case, grid) for grid in grids]
        rows += [[label(*grid), f"{cost:.2f}"] for grid, cost in zip(grids, costs)]
        report.at_most(f"{case}, cost at ten times the cells", costs[1] / costs[0], 1.25)
        report.at_most(f"{case}, cost at prime cell counts", costs[2] / costs[0], 2)
    report.table("Cost with `fused`.", ["cells", "µs per cell and step"], rows)


def ranks(report, arguments):
    cases = [("hysing-1", (404, 808)), ("bubble-3d", (56, 56, 112))]
    speedups = [np.median([microseconds(*case, runs=1) / microseconds(*case, ranks=2, runs=1)
                           for _ in range(5)]) for case in cases]
    report.table("Two ranks against one: the median of five pairs.", ["cells", "times faster"],
                 ([label(*grid), f"{ratio:.2f}"] for (_, grid), ratio in zip(cases, speedups)))
    report.at_least("speed-up", speedups, 1.85)
    counts = {preset: [solve("hysing-1", "-cells 128,256 -max_steps 20", preset=preset,
                             ranks=n).summary["inner_iterations"] for n in (1, 2, 4, 8, 16)]
              for preset in ("fused", "multigrid")}
    report.table("Inner iterations in 20 steps at 128×256.", ["ranks", 1, 2, 4, 8, 16],
                 ([preset, *row] for preset, row in counts.items()))
    report.at_most("spread", [max(row) / min(row) - 1 for row in counts.values()], 0.15)


def lattice_of_bubbles(count):
    """Makes the swarm one of count³ bubbles, each with 32³ cells."""
    gaps = ",".join(f"{x}-{shift}-2*rint(({x}-{shift})/2)"
                    for x, shift in zip("xyz", (0.93, 1.04, 0.97)))
    return (f"-domain {','.join([f'0,{2 * count}'] * 3)} {cells(*[32 * count] * 3)} "
            f"-interface hypot({gaps})-0.5")


def logged_totals(case, options, ranks, steps):
    """From -log_view: the most messages, bytes, reductions and flops of a rank, and mean flops."""
    log = solve(case, options, f"-max_steps {steps} -log_view", ranks=ranks).stdout
    rows = [re.search(rf"^{name}.*?: +(.*)", log, re.M)[1].split() for name in (
        "MPI (?:Messages|Msg Count)", "MPI (?:Message Lengths|Msg Len)", "MPI Reductions",
        "Flops?")]
    return np.array([float(row[0]) for row in rows] + [float(rows[-1][2])])


def traffic(report, arguments):
    """Counts, so they hold with more ranks than cores. The model is that of performance.md."""
    computing = 32**3 * microseconds("swarm", (64, 64, 64), runs=1)
    rows = []
    for count in (2, 3, 4):
        messages, size, reductions, most, mean = (np.diff(
            [logged_totals("swarm", lattice_of_bubbles(count), count**3, steps)
             for steps in (3, 6)], axis=0) / 3)[0]
        waiting = 2 * (messages + (2 * reductions + 500 / 3) * np.log2(1000)) + size / 1e3
        rows.append([count**3, round(messages), size / 1e6, round(reductions), most / mean,
                     computing / (computing + waiting)])
    report.table("A step of the busiest rank, which has 32³ cells and one bubble.",
                 ["ranks", "messages", "MB", "reductions", "flops over the mean",
                  "efficiency of the model at 1,000 ranks"], rows)
    report.at_least("efficiency of the model", [row[-1] for row in rows], 0.8)


def peak_bytes(*words):
    with started(command_line(*words), stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, words
    return 1024 * usage.ru_maxrss


def memory(report, arguments):
    empty = peak_bytes(None, "-version")
    rows = []
    for case, grid, options, limit in [("hysing-1", (512, 1024), "", 1000),
                                       ("bubble-3d", (128,) * 3, "-domain 0,1,0,1,0,1", 700),
                                       ("swarm", (128,) * 3, lattice_of_bubbles(4), 900)]:
        used = [(peak_bytes(case, cells(*grid), options, f"-solver {preset} -max_steps 4",
                            ["-overwrite", "-output", OUTPUT]) - empty) / float(np.prod(grid))
                for preset in ("fused", "multigrid")]
        rows.append([case, label(*grid), *map(round, used)])
        report.at_most(f"{case}, bytes per cell", used, limit)
    report.table("Peak bytes per cell, beyond an empty PETSc process.",
                 ["case", "cells", "fused", "multigrid"], rows)


BENCHMARKS = {f.__name__: f for f in (accuracy, bubbles, swarm, wave, long_rise, open_3d, creeping,
                                      stiffness, junction, pack, scalar, shapes, kernels, size,
                                      ranks, traffic, memory)}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help=f"of {', '.join(BENCHMARKS)}; all by default")
    parser.add_argument("--reference", type=Path, metavar="CSV",
                        help="Hysing case 1, with columns t, yc, rise_velocity and circularity")
    for option, case in [("peer", "Hysing case 1 to benchmark accuracy"),
                         ("peer-air", "the air bubble at 64×96"),
                         ("peer-3d", "the 3D bubble at 32×32×64"),
                         ("peer-swarm", "the swarm on 64³ cells"),
                         ("peer-wave", "the breaking wave, with 256 cells to its length"),
                         ("peer-long", "the long rise with 32 cells to a diameter")]:
        parser.add_argument(f"--{option}", metavar="COMMAND", help=f"solves {case}")
    arguments = parser.parse_args()
    if set(arguments.names) - set(BENCHMARKS):
        parser.error(f"choose from {', '.join(BENCHMARKS)}")
    if arguments.reference and not arguments.reference.is_file():
        parser.error(f"--reference: {arguments.reference} is not a file")
    reports = {name: Report() for name in arguments.names or BENCHMARKS}
    for name, report in reports.items():
        BENCHMARKS[name](report, arguments)
        report.show(name)
    return conclude(reports.values())


if __name__ == "__main__":
    sys.exit(main())
