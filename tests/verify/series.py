"""Rising bubbles against the benchmark of Hysing et al. (2009)."""
import numpy as np
from report import label

COLUMNS = {"centroid": ("centroid_y", "yc"), "rise velocity": ("velocity_y", "rise_velocity"),
           "circularity": ("circularity", "circularity")}

# MooNMD's last centroid, top rise velocity and least circularity.
PUBLISHED = {1: (1.0817, 0.2417, 0.9013), 2: (1.1376, 0.2502)}


def hysing_errors(history, case, reference):
    """The largest differences from a series at any time; with none, from the published figures."""
    if reference is None:
        ours = history["centroid_y"][-1], history["velocity_y"].max(), history["circularity"].min()
        return {name: abs(float(a - b)) for name, a, b in zip(COLUMNS, ours, PUBLISHED[case])}
    t = np.minimum(reference["t"], history["t"][-1])
    return {name: float(np.abs(np.interp(t, history["t"], history[ours])
                               - np.interp(t, reference["t"], reference[theirs])).max())
            for name, (ours, theirs) in list(COLUMNS.items())[:len(PUBLISHED[case])]}


def volume_change(history):
    return float(np.abs(history["volume"] / history["volume"][0] - 1).max())


def hysing_table(lab, case, runs):
    reference = lab.reference(f"hysing_case{case}_moonmd")
    errors = {n: hysing_errors(run.history, case, reference) for n, run in runs.items()}
    against = "MooNMD's series, at any time" if reference else "MooNMD's published extremes"
    lab.table(f"Hysing case {case}: largest errors against {against}.",
              ["cells", *errors[min(runs)], "volume change", "volume_correction", "steps"],
              ([label(n, 2 * n), *errors[n].values(), volume_change(run.history),
                float(run.history["volume_correction"][-1]), run.summary["steps"]]
               for n, run in runs.items()))
    return errors
