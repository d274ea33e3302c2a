"""The targets of `make verify` that are known to be missed, by study and claim.

Such a claim is printed as open, even on a run that meets its target, and does not fail the run
until its value passes `limit`. docs/accuracy.md has the same list, with the causes. Once a miss is
mended, delete it from both.
"""
from typing import NamedTuple


class Miss(NamedTuple):
    target: float  # as the study states it
    measured: float  # the worst value seen
    limit: float  # beyond the reach of round-off; a value past it is a regression


GAINS = "share that gain a tenth of the energy released"

OPEN_MISSES = {
    "standing_wave": {"greatest amplitude": Miss(1, 1.0005, 1.002)},
    "travelling_wave": {"most energy left": Miss(0.99, 1.003, 1.015),
                        "least energy left": Miss(0.94, 0.873, 0.86)},
    "breaking_wave": {"drift of the momentum": Miss(0.02, 0.069, 0.08)},
    "colliding_drops": {"drift of the momentum": Miss(0.01, 0.0242, 0.03)},
    "retracting_sheet": {"relative error of the momentum": Miss(0.03, 0.039, 0.05)},
    "dam_break": {"relative difference": Miss(0.15, 0.1504, 0.16)},
    "water_at_rest": {"speed in a tilted pool": Miss(1e-8, 3.2e-8, 5e-8)},
    "random_boxes": {GAINS: Miss(0.02, 0.0267, 0.04),
                     "of those, how many give no warning of it": Miss(0, 1, 2),
                     "volume lost by either fluid": Miss(1e-3, 0.0024, 1e-2)},
    "warnings_in_boxes": {
        "share of the right runs that are called too thin": Miss(0.2, 0.278, 0.35)},
    "wetting_meniscus": {"capillary number": Miss(1e-4, 2.6e-4, 3.5e-4)},
    "lines_settling": {GAINS: Miss(0.02, 0.0267, 0.04),
                       "share that make a new drop": Miss(0, 0.01, 0.03)},
    "lines_in_3d": {GAINS: Miss(0.02, 0.0833, 0.25)},
    "lines_on_grains": {GAINS: Miss(0.02, 0.0333, 0.1)},
    "lines_with_hysteresis": {GAINS: Miss(0.02, 0.0333, 0.1)},
    "film_emulsion": {"speed at rest": Miss(1e-4, 1.5e-3, 3e-3)},
    "phase_balance": {"imbalance of heat and mass": Miss(1e-4, 1.5e-4, 4e-4)},
    "phase_given_flux": {"order of the pressure jump": Miss(1.8, 1.58, 1.3)},
    "gallery": {"retried steps": Miss(0, 10, 20)},
}
