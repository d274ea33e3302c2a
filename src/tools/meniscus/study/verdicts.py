"""Whether each measure of a study has converged over its grids."""
from __future__ import annotations

import math
from typing import NamedTuple, Sequence

from ..files import Row, read_summary
from .convergence import Estimate, error_order, extrapolate
from .results import Result, families


class Verdict(NamedTuple):
    family: Sequence[Result]
    measure: str
    estimate: Estimate

    def row(self) -> Row:
        estimate = self.estimate
        return {**self.family[0].job.values, "measure": self.measure, "order": estimate.order,
                "extrapolated": estimate.value, "error_bar": estimate.error,
                "verdict": estimate.verdict}


def widths(family: Sequence[Result]) -> list[float]:
    """Of the cells, in proportion: the geometric mean over the axes that are refined."""
    grids = [result.job.cells for result in family]
    refined = sum(len(set(counts)) > 1 for counts in zip(*grids))
    return [math.prod(cells)**(-1 / max(1, refined)) for cells in grids]


def judge(family: Sequence[Result], measure: str) -> Estimate:
    usable = [result for result in family if math.isfinite(result.values.get(measure, math.nan))]
    times = [result.t or 0 for result in usable]
    if times and not math.isclose(min(times), max(times), rel_tol=1e-9):
        return Estimate("the runs end at different times: give -end_time, not -max_steps")
    options = read_summary(usable[0].job.folder).get("options", {}) if usable else {}
    method = error_order if measure.startswith("errors.") else extrapolate
    estimate = method(widths(usable), [result.values[measure] for result in usable],
                      1 if options.get("order") == "1" else 2)
    doubts = [f"{result.job.grid} {result.status}" for result in family
              if result.status != "finished"]
    if doubts:
        return estimate._replace(verdict=f"in doubt ({', '.join(doubts)}); {estimate.verdict}")
    return estimate


def judge_all(results: Sequence[Result], measures: Sequence[str]) -> list[Verdict]:
    return [Verdict(family, measure, judge(family, measure))
            for family in families(results) if len(family) > 1 for measure in measures]
