"""The page that shows spawner-recruit curves, with the two panels of Rawding (2004)."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from .. import glossary as g
from .. import palette as p
from ..feedback import QUIET, Feedback
from ..population.curve_results import (
    ALPHA,
    BEST_SPAWNERS,
    BETA,
    EQUILIBRIUM,
    HABITAT,
    SIGMA,
    Point,
)
from ..population.curves import BEVERTON_HOLT, REGION, RICKER, Curve, alpha, beta
from ..population.recruitment import Recruitment, Stock
from ..population.results import title_of
from .page import Heading, Listing, Picture, column, columns_of, page, simulated_suffix
from .plots import new_figure, png
from .population import caution_parts, input_parts, results_listing

_FORMULAS = {BEVERTON_HOLT: "αS / (1 + αS/β)", RICKER: "αS · exp(−αS / (eβ))"}
_LABELS = {
    ALPHA: "α, productivity (recruits per spawner)",
    BETA: "β, capacity in recruits",
    SIGMA: "σ, residual SD of ln(recruits)",
    EQUILIBRIUM: "Equilibrium abundance",
    BEST_SPAWNERS: "Spawners at maximum sustainable yield",
    HABITAT: "Habitat model's negative log-likelihood, above the minimum",
}
_MODELS = columns_of(g.CURVE, g.NLL, g.AICC, g.DELTA_AICC, g.AICC_WEIGHT)
_BROODS = columns_of(
    column(g.YEAR, "Brood year"),
    g.SPAWNERS,
    g.RECRUITS,
    column(g.FITTED, "Fitted recruits"),
    column(g.REASON, "Reason left out"),
)
_COMPARED = "The two curves compared. The one with the lower AICc has more support."
_OPEN_SPAN = 30
_TICKS = ((10, (1, 1.5, 2, 3, 5, 7)), (100, (1, 2, 5)), (np.inf, (1,)))
_PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}")


def recruitment_model(curve: str) -> str:
    return (
        f"Model ({curve}): R = {_FORMULAS[curve]} · exp(ε), for S spawners and R recruits. The "
        "error ε is normal, with standard deviation σ. The model is fitted by maximum likelihood, "
        "with 95% profile likelihood confidence intervals. The curve gives the median number of "
        "recruits, and the spawners are treated as exact."
    )


def recruitment_page(
    found: Recruitment, simulated: bool = False, feedback: Feedback = QUIET
) -> str:
    parts: list[object] = [recruitment_model(found.curve), *input_parts(found.cautions)]
    for stock in found.stocks:
        feedback.progress(1)
        title = title_of(stock.key) or "All broods"
        parts += [Heading(title), stock.findings, *caution_parts(stock.cautions)]
        if stock.curves:
            plot = _plot(stock, found.curve, title[:70] + simulated_suffix(simulated))
            parts += [
                Picture(plot, "Recruits by spawners, and the joint confidence region of α and β")
            ]
            parts += [results_listing(stock.table, _LABELS)]
            parts += [_COMPARED, Listing(stock.models, _MODELS)]
        columns = {n: c for n, c in _BROODS.items() if stock.broods[n].count()}
        parts += ["The spawners and recruits of each brood.", Listing(stock.broods, columns)]
    return page("Spawners and recruits", parts, simulated)


def _plot(stock: Stock, chosen: str, title: str) -> bytes:
    figure, (left, right) = new_figure(title, 1, 2, (10, 5))
    _curves(left, stock, chosen)
    _region(right, stock.curves[chosen if stock.habitat is None else BEVERTON_HOLT], stock.habitat)
    for plot in (left, right):
        plot.legend(fontsize=8, ncol=2, loc="upper center", bbox_to_anchor=(0.5, -0.16))
    return png(figure)


def _curves(plot: Any, stock: Stock, chosen: str) -> None:
    spawners, recruits = (stock.broods[name].to_numpy(float) for name in (g.SPAWNERS, g.RECRUITS))
    used = stock.broods[g.REASON].isna().to_numpy()
    unused = ~used & (spawners + recruits >= 0)
    marks = {"color": p.VERMILION, "ms": 5, "clip_on": False, "zorder": 3}
    plot.plot(spawners[used], recruits[used], "s", label="Broods", **marks)
    if unused.any():
        plot.plot(spawners[unused], recruits[unused], "s", mfc="white", label="Left out", **marks)
    along = np.linspace(0, 1.08 * spawners[used | unused].max(), 400)
    top = recruits[used | unused].max()
    for name, curve in stock.curves.items():
        style = {"color": p.BLUE, "lw": 2} if name == chosen else {"color": p.GREY, "ls": "--"}
        plot.plot(along, curve.predicted(along), label=name, **style)
    top = max(top, stock.curves[chosen].predicted(along).max())
    if stock.habitat is not None:
        expected = stock.curves[BEVERTON_HOLT].predicted(along, stock.habitat)
        plot.plot(along, expected, color=p.INK, lw=1.2, label="Habitat model")
        top = max(top, min(expected.max(), 3 * top))
    if stock.table[g.PARAMETER].isin([EQUILIBRIUM]).any():
        plot.plot(along, along, ":", color=p.GREEN, label="Replacement")
    plot.set(xlabel="Spawners", ylabel="Recruits", xlim=(0, along[-1]), ylim=(0, 1.1 * top))
    plot.set_title("Recruits by spawners", fontsize=10)
    plot.locator_params(axis="x", nbins=6)
    for axis in (plot.xaxis, plot.yaxis):
        axis.set_major_formatter(_PLAIN)


def _region(plot: Any, curve: Curve, habitat: Point | None) -> None:
    plot.fill(
        *curve.region(REGION), color=p.GREY, alpha=0.6, lw=0, label="Joint 95% confidence region"
    )
    wider = curve.region(curve.exact_region)
    plot.fill(*wider, fill=False, ec=p.GREY, ls="--", lw=0.9, label="With small-sample correction")
    best = alpha(curve.log_alpha, curve.log_k), beta(curve.log_alpha, curve.log_k)
    shown = []
    if curve.has_capacity and curve.has_productivity:
        shown.append(best)
        plot.plot(*best, "+", color=p.INK, ms=10, mew=1.5, label="Best fit")
    if habitat is not None:
        shown.append(habitat)
        plot.plot(*habitat, "*", mfc="white", mec=p.INK, ms=15, label="Habitat model")
    plot.set(xscale="log", yscale="log", xlabel="Productivity α", ylabel="Capacity β")
    cut = False
    for side, (axis, set_limits) in enumerate(
        ((plot.xaxis, plot.set_xlim), (plot.yaxis, plot.set_ylim))
    ):
        edge, points = wider[side], [point[side] for point in shown]
        low = min([edge.min(), *points]) / 1.15
        high = max([min(edge.max(), _OPEN_SPAN * edge.min()), *points]) * 1.15
        cut |= edge.max() > high
        set_limits(low, high)
        steps = next(own for span, own in _TICKS if high <= span * low)
        axis.set_major_locator(MaxNLocator(6) if high < 3 * low else LogLocator(subs=steps))
        axis.set_major_formatter(_PLAIN)
        axis.set_minor_locator(NullLocator())
    edge_note = " (the region extends beyond the plot)" if cut else ""
    plot.set_title(f"{curve.name} α and β{edge_note}", fontsize=10)
