"""Runs every case of options/ that moves, and draws the picture of it that docs/gallery.md
shows."""
import re

from harness import BUILD, ROOT, launch

NEAR = "--zoom interface --relative --streamlines"
SURFACE = "--surface --zoom interface"
PICTURES = {  # the arguments of meniscus-plot
    "flow-focusing": "--fields fluids",
    "t-junction": "--fields pressure",
    "t-junction-3d": "--surface",
    "microchannel": "--fields speed --relative --streamlines",
    "channel-drop": "--fields pressure --time 1.2",
    "bent-channel": "--fields dye",
    "taylor-bubble": "--fields pressure --zoom interface",
    "viscous-fingering": "--fields pressure --time 3",
    "grain-pack": "--fields fluids",
    "sessile-drop": "--fields pressure --mirror xmin",
    "sliding-drop": "--fields speed --zoom interface",
    "hysing-1": f"--fields vorticity {NEAR}",
    "hysing-2": f"--fields vorticity {NEAR}",
    "air-bubble": f"--fields vorticity {NEAR}",
    "bubble-axisymmetric": f"--fields reduced_pressure {NEAR}",
    "bubble-3d": SURFACE,
    "swarm": "--surface",
    "long-rise": f"--fields vorticity {NEAR}",
    "bubble-in-water": f"--fields vorticity {NEAR}",
    "raindrop": "--fields speed --relative --streamlines",
    "creeping-bubble": f"--fields speed {NEAR}",
    "surfactant-bubble": f"--fields surfactant {NEAR}",
    "shear-thinning-bubble": "--fields viscosity --relative --streamlines --zoom=-3,3,0,7",
    "oscillating-drop": "--fields pressure --streamlines",
    "coalescence": "--fields speed --time 0.5",
    "marangoni-drop": f"--fields speed {NEAR}",
    "sheared-drop": "--surface --mirror zmin --zoom interface",
    "periodic-drop": "--fields pressure --time 0.5",
    "thermocapillary-drop": f"--fields temperature {NEAR}",
    "outgassing-bubble": "--fields gas --range gas=0,1.3 --zoom=-1.5e-3,1.5e-3,0,4.2e-3",
    "film-boiling": "--fields temperature --mirror xmin --time 0.45 --zoom=-0.04,0.04,0,0.07",
    "evaporating-drop": "--fields vapour --time 0.04 --zoom=-4e-5,4e-5,0,3e-5 --streamlines",
    "dissolving-bubble": "--fields gas --time 8 --relative --streamlines",
    "capillary-wave": "--fields vorticity --mirror xmin --zoom=-0.5,0.5,-0.3,0.3",
    "deep-water-wave": "--fields speed --mirror xmin --zoom=-0.01,0.01,-0.008,0.004",
    "rayleigh-plateau": "--fields pressure",
    "rayleigh-taylor": "--fields fluids --mirror xmin --time 2.5 --zoom interface",
    "dam-break": "--fields speed --time 0.45",
    "shaken-tank": "--fields speed",
    "layered-channel": "--fields u"}
TOO_LONG = {"bubble-3d-open"}  # to run here; a benchmark times it


def moving_cases():
    """A case that is steady or has an exact solution is there to be measured, not looked at."""
    return {path.stem for path in (ROOT / "options").glob("*.opts") if not re.search(
        r"^-(steady|frozen_interface|\w*exact_\w+)\b", path.read_text(), re.M)}


def gallery(lab):
    runs = {case: lab.solve(case) for case in PICTURES}
    pictures = lab.runner.output / "gallery"
    pictures.mkdir(exist_ok=True)
    failed = []
    for case, run in runs.items():
        plot = launch([BUILD / "meniscus-plot", run.output, "--dpi", "70", "--labels", case,
                       *PICTURES[case].split()])
        made = run.output / ("surface.png" if "--surface" in PICTURES[case] else "fields.png")
        if plot.returncode:
            failed.append(f"{case}: {plot.stderr}")
        else:
            made.replace(pictures / f"{case}.png")
    lab.table("The cost of each, on one core.", ["case", "steps", "seconds", "warnings"],
              ([case, run.summary["steps"], float(run.summary["seconds"]["total"]),
                len(run.summary["warnings"])] for case, run in runs.items()))
    lab.judge(not failed and moving_cases() <= {*PICTURES, *TOO_LONG},
              f"every case that moves is drawn {failed or ''}")
    lab.at_most("retried steps", [run.summary["retries"] for run in runs.values()], 0)


STUDIES = [gallery]
