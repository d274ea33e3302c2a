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


OPEN_MISSES = {
    "standing_wave": {"greatest amplitude": Miss(1, 1.0005, 1.002)},
    "travelling_wave": {"most energy left": Miss(0.99, 1.003, 1.015),
                        "least energy left": Miss(0.94, 0.873, 0.86)},
    "breaking_wave": {"drift of the momentum": Miss(0.02, 0.058, 0.08)},
    "colliding_drops": {"drift of the momentum": Miss(0.01, 0.023, 0.03)},
    "dam_break": {"relative difference": Miss(0.15, 0.1504, 0.16)},
    "water_at_rest": {"speed in a tilted pool": Miss(1e-8, 1.7e-8, 5e-8)},
    "random_boxes": {"share that gain a tenth of the energy released": Miss(0.02, 0.05, 0.07),
                     "of those, how many give no warning of it": Miss(0, 2, 3)},
    "wetting_meniscus": {"capillary number": Miss(1e-4, 2.3e-4, 3.5e-4)},
    "gallery": {"retried steps": Miss(0, 10, 20)},
}
