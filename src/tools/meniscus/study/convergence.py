"""Richardson's extrapolation from f(h) = f(0) + C hᵖ, with Roache's factors of safety."""
from __future__ import annotations

import math
from typing import NamedTuple, Sequence

SAFETY, WIDE_SAFETY = 1.25, 3.0
ORDER_SLACK = 0.3  # two orders this close agree
HIGHEST_ORDER = 20.0
ROUND_OFF = 1e-11


class Estimate(NamedTuple):
    verdict: str
    order: float | None = None
    value: float | None = None  # on an infinitely fine grid
    error: float | None = None  # half the width of the bar about that value


def observed_order(widths: Sequence[float], values: Sequence[float]) -> float | None:
    """From three grids, coarsest first, in any ratios. None unless the values close in on a limit
    from one side."""
    (coarse, middle, fine), (a, b, c) = widths, values
    if (b - a) * (c - b) <= 0:
        return None

    def excess(p: float) -> float:
        return float(((coarse / middle)**p - 1) / (1 - (fine / middle)**p) - (b - a) / (c - b))

    low, high = 0.01, HIGHEST_ORDER
    if excess(low) > 0:
        return None
    for _ in range(60):
        p = (low + high) / 2
        low, high = (low, p) if excess(p) > 0 else (p, high)
    return low


def extrapolate(widths: Sequence[float], values: Sequence[float], formal: float) -> Estimate:
    """From the three finest grids. The order is trusted if it is near the scheme's `formal` one, or
    if a fourth grid confirms it."""
    if len(values) < 3:
        return Estimate("needs three finished grids")
    a, b, c = values[-3:]
    spread = max(a, b, c) - min(a, b, c)
    if spread <= ROUND_OFF * abs(c):
        return Estimate("the same on every grid", None, c, spread)
    if (b - a) * (c - b) <= 0:
        return Estimate("not monotone: the finest value, with a bar from the spread", None, c,
                        WIDE_SAFETY * spread / 2)
    if (order := observed_order(widths[-3:], values[-3:])) is None:
        return Estimate("not converging: the changes do not shrink")
    before = observed_order(widths[-4:-1], values[-4:-1]) if len(values) > 3 else None
    trusted = any(other and abs(order - other) <= ORDER_SLACK for other in (formal, before))

    def remainder(p: float) -> float:
        return float((c - b) / ((widths[-2] / widths[-1])**p - 1))

    cautious = remainder(min(order, formal))  # a higher order may be luck
    if trusted:
        return Estimate("converging", order, c + remainder(order), SAFETY * abs(cautious))
    return Estimate(f"not asymptotic: the order is not near {formal:g}, so the bar is widened",
                    order, c + cautious, WIDE_SAFETY * max(abs(cautious), spread / 2))


def error_order(widths: Sequence[float], errors: Sequence[float], formal: float) -> Estimate:
    """An error's limit should be 0, so two grids give its order."""
    if len(errors) < 2:
        return Estimate("needs two finished grids")
    if min(errors) <= 0:
        return Estimate("exact on some grid")
    orders = [math.log(errors[n - 1] / errors[n]) / math.log(widths[n - 1] / widths[n])
              for n in range(1, len(errors))]
    if orders[-1] <= 0:
        return Estimate("not converging: the error does not fall", orders[-1])
    if min(orders) <= 0:
        return Estimate("not monotone: the error rose on a coarser grid", orders[-1])
    if any(abs(orders[-1] - other) <= ORDER_SLACK for other in [formal, *orders[-2:-1]]):
        return Estimate("converging", orders[-1])
    return Estimate(f"not asymptotic: the error falls, but its order is not near {formal:g}",
                    orders[-1])
