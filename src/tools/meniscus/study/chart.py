"""The plot of a study: a chart for each measure."""
from __future__ import annotations

import math
import textwrap
from typing import Any, Sequence

from matplotlib.ticker import NullLocator

from ..drawing.labels import in_words
from ..drawing.style import CHART, add_legend, chart_grid, literal, scale_axis
from ..run import Run
from .results import Result
from .verdicts import Verdict


def abscissae(results: Sequence[Result], option: str | None) -> list[Any]:
    """Cells along x, or the option's values: as numbers if they all are."""
    if option is None:
        return [result.job.cells[0] for result in results]
    texts = [result.job.values[option] for result in results]
    try:
        return [float(text) for text in texts]
    except ValueError:
        return [literal(text) for text in texts]


def plain(option: str) -> str:
    return option.replace("define_", "", 1).replace("_", " ")


def curve_name(result: Result, option: str | None) -> str:
    parts = [f"{plain(name)} = {value}" for name, value in result.job.values.items()
             if name != option]
    return literal(", ".join(parts + [result.job.grid] * bool(option and result.job.cells)))


def draw_points(axes: Any, points: Sequence[tuple[Any, Result]], measure: str, name: str,
                colour: str) -> None:
    """A warned run is hollow, and one without a result is a cross on the lower edge."""
    if not isinstance(points[0][0], str):
        points = sorted(points, key=lambda point: float(point[0]))
    x = [place for place, _ in points]
    y = [result.values.get(measure, math.nan) for _, result in points]
    clean = [n for n, (_, result) in enumerate(points) if result.status == "finished"]
    axes.plot(x, y, marker="o", markevery=clean, color=colour, label=name and f" {name}",
              linestyle=":" if isinstance(x[0], str) else "-")
    for place, value, (_, result) in zip(x, y, points):
        if result.status == "warned":
            axes.plot([place], [value], "o", color=colour, mfc="white", label="run with warnings")
        elif not result.values:
            axes.plot([place], [0], "x", color="crimson", clip_on=False, label="did not finish",
                      transform=axes.get_xaxis_transform())
            axes.update_datalim([(axes.convert_xunits(place), 1)], updatey=False)


def draw_verdict(axes: Any, verdict: Verdict, colour: str, alone: bool) -> None:
    estimate = verdict.estimate
    if estimate.value is not None and estimate.error is not None:
        axes.axhline(estimate.value, color=colour if not alone else "k", linestyle="--",
                     linewidth=1, label="estimated limit, with its error bar")
        axes.axhspan(estimate.value - estimate.error, estimate.value + estimate.error,
                     color=colour, alpha=0.15, linewidth=0)
    if alone:
        order = "" if estimate.order is None else f"order {estimate.order:.2f}, "
        axes.set_title(textwrap.fill(order + estimate.verdict.partition(":")[0], 40),
                       fontsize="medium")


def label_axes(axes: Any, places: Sequence[Any], option: str | None, measure: str,
               planar: bool) -> None:
    label = plain(option) if option else "cells along x"
    axes.set_xlabel(label)
    if not isinstance(places[0], str):
        if min(places) > 0 and (not option or max(places) >= 50 * min(places)):
            ticks = sorted(set(places))
            ticks = ticks[::1 + len(ticks) // 8]
            axes.set(xscale="log", xticks=ticks, xticklabels=[f"{tick:g}" for tick in ticks])
            axes.xaxis.set_minor_locator(NullLocator())
        else:
            scale_axis(axes.xaxis, label, places, CHART[0] - 1)
    if measure.startswith("errors.") and axes.dataLim.ymin > 0 and axes.dataLim.ymax > 0:
        axes.set(yscale="log", ylabel=in_words(measure))
        axes.set_ylim(10**math.floor(math.log10(axes.dataLim.ymin * 0.95)),
                      10**math.ceil(math.log10(axes.dataLim.ymax * 1.05)))
    else:
        scale_axis(axes.yaxis, in_words(measure, planar), axes.get_ylim(), CHART[1])
    axes.autoscale_view()


def draw_study(title: str, results: Sequence[Result], measures: Sequence[str],
               verdicts: Sequence[Verdict]) -> Any:
    """Against the grid if there are several, or else against the first option that varies."""
    option = None if verdicts else next(iter(results[0].job.values), None)
    places = abscissae(results, option)
    curves: dict[str, list[tuple[Any, Result]]] = {}
    for place, result in zip(places, results):
        curves.setdefault(curve_name(result, option), []).append((place, result))
    colours = {name: f"C{number % 10}" for number, name in enumerate(curves)}
    planar = any("circularity" in Run(result.job.folder).history for result in results)
    figure, charts = chart_grid(len(measures), literal(title))
    for axes, measure in zip(charts, measures):
        for name, points in curves.items():
            draw_points(axes, points, measure, name, colours[name])
        for verdict in verdicts:
            if verdict.measure == measure:
                draw_verdict(axes, verdict, colours[curve_name(verdict.family[0], None)],
                             len(curves) == 1)
        label_axes(axes, places, option, measure, planar)
    add_legend(figure)
    return figure
