"""One picture of an analysis: α², the sampler's convergence, and the limit state in the plane."""

from collections.abc import Callable
from io import BytesIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from calibrate.errors import InputError
from calibrate.reliability.outcome import Outcome
from calibrate.reports.analysis.report import answer_in_words, title_of

_LOAD, _RESISTANCE, _FAILURE, _GREY = "#E07B00", "#1F5FA8", "#C0392B", "#8A8A8A"
_MOST_BARS = 15


def picture_bytes(outcome: Outcome, suffix: str) -> bytes:
    panels: list[Callable[[Axes, Outcome], None]] = []
    if outcome.problem.joint.dimension == 2:
        panels.append(_plane)
    if outcome.first_order or outcome.moments:
        panels.append(_shares)
    if outcome.estimate and outcome.estimate.pf > 0:
        panels.append(_convergence)
    if not panels:
        raise InputError(
            "there is nothing to draw: no design point, no sampled failure, and not two "
            "variables. Leave out the plot, or choose another method."
        )
    figure = Figure(figsize=(max(4.8 * len(panels), 6), 4.6), layout="constrained")
    figure.suptitle(_literal(f"{title_of(outcome.problem)}\n{answer_in_words(outcome)}"))
    for axes, panel in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        panel(axes, outcome)
    content = BytesIO()
    figure.savefig(content, format=suffix.lstrip(".").lower(), dpi=150)
    return content.getvalue()


def _literal(text: str) -> str:
    return text.replace("$", r"\$")


def _shares(axes: Axes, outcome: Outcome) -> None:
    joint, first = outcome.problem.joint, outcome.first_order
    alpha = first.importance if first else outcome.moments.alpha if outcome.moments else np.empty(0)
    alpha = outcome.problem.unmirrored(alpha)
    order = np.argsort(-np.abs(alpha), kind="stable")
    shown, rest = order[:_MOST_BARS], order[_MOST_BARS:]
    labels, shares = [joint.names[at] for at in shown], list(alpha[shown] ** 2)
    colours = [_LOAD if alpha[at] > 0 else _RESISTANCE for at in shown]
    if rest.size:
        labels, colours = [*labels, f"{rest.size} others"], [*colours, _GREY]
        shares.append(np.sum(alpha[rest] ** 2))
    axes.bar_label(axes.barh(labels, shares, 0.6, color=colours), fmt="{:.1%}", padding=3)
    axes.invert_yaxis()
    axes.set_xlim(0, 1.2 * max(*shares, 0.01))
    axes.set_xticks([tick for tick in axes.get_xticks() if tick <= min(1, axes.get_xlim()[1])])
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    dependent = first and not joint.independent
    axes.set(title="Share of the uncertainty", xlabel="importance²" if dependent else "α²")
    kinds = {_LOAD: "acts as a load", _RESISTANCE: "acts as a resistance"}
    _legend(axes, [Patch(color=c, label=label) for c, label in kinds.items() if c in colours])


def _convergence(axes: Axes, outcome: Outcome) -> None:
    assert outcome.estimate is not None
    evaluations, pf, cov = np.array([row for row in outcome.estimate.history if row[1] > 0]).T
    factor = np.exp(1.96 * np.where(cov < 1, cov, np.nan))
    band = axes.fill_between(
        evaluations, pf / factor, np.minimum(pf * factor, 1), alpha=0.2, label="95% interval"
    )
    (line,) = axes.plot(evaluations, pf, ".-", color=_RESISTANCE, label="estimate")
    axes.vlines(evaluations[-1], *outcome.estimate.interval, color=_RESISTANCE)
    axes.set(title="Convergence", xlabel="evaluations by the sampler", ylabel="pf")
    if evaluations[-1] > 20 * evaluations[0]:
        axes.set_xscale("log")
        axes.tick_params(axis="x", which="minor", labelbottom=False)
    else:
        axes.ticklabel_format(axis="x", scilimits=(0, 4))
    axes.ticklabel_format(axis="y", scilimits=(-2, 2), useOffset=False)
    _legend(axes, [line, band])


@np.errstate(all="ignore")
def _plane(axes: Axes, outcome: Outcome) -> None:
    """Failure region, design points and circles of equal density, in the variables' own units."""
    problem, first = outcome.problem, outcome.first_order
    joint, points = problem.joint, [first.point, *first.others] if first else []
    distances = [abs(point.beta) for point in points] or [abs(np.nan_to_num(outcome.beta))]
    reach = float(np.clip(max(distances) + 1.2, 4, 30))
    slow = not outcome.surface and not all(f.vectorised for f in problem.functions)
    grid = np.linspace(-reach, reach, 25 if slow else 301)
    u = np.array(np.meshgrid(grid, grid)).reshape(2, -1)
    angles = np.linspace(0, 2 * np.pi, 241)
    circle = np.array([np.cos(angles), np.sin(angles)])
    low, high = np.nanmin(rim := joint.to_array(reach * circle), axis=1), np.nanmax(rim, axis=1)
    x = joint.to_array(u)
    if outcome.surface:
        g = outcome.surface.search.limit_state.source.value(u)
    else:
        if not joint.independent:  # A square in u would leave corners of the picture blank.
            x = low[:, None] + (high - low)[:, None] * (u + reach) / (2 * reach)
        g = problem.evaluate(dict(zip(joint.names, x, strict=True)))
    g = np.ma.masked_where(~np.isfinite(g + x.sum(axis=0)), g).reshape(len(grid), -1)
    across, up = np.nan_to_num(x, posinf=0, neginf=0).reshape(2, len(grid), -1)
    handles: list[object] = []
    if np.ma.any(g <= 0):
        axes.contourf(across, up, g, [-1e308, 0], colors=[_FAILURE], alpha=0.18)
        if np.ma.any(g > 0):
            axes.contour(across, up, g, [0], colors=[_FAILURE])
        label = "failure on the surface" if outcome.surface else "failure"
        handles.append(Patch(color=_FAILURE, alpha=0.3, label=label))
    for radius in np.arange(1, reach, max(1, reach // 6)):
        axes.plot(*joint.to_array(radius * circle), color=_GREY, linewidth=0.5)
    handles.append(
        Line2D(
            [], [], color=_GREY, linewidth=0.5, label="‖u‖ = 1, 2, …" if reach < 12 else "equal ‖u‖"
        )
    )
    handles += axes.plot(*joint.to_array(np.zeros((2, 1))), "k+", label="median")
    if points:
        stars = joint.to_array(np.array([point.u for point in points]).T)
        handles += axes.plot(*stars, "o", color=_FAILURE, mec="k", label="design point")
    for set_limits, limits in (
        (axes.set_xlim, (low[0], high[0])),
        (axes.set_ylim, (low[1], high[1])),
    ):
        if np.isfinite(limits).all() and limits[0] < limits[1]:
            set_limits(limits)
    axes.set(title="Limit state", xlabel=joint.names[0], ylabel=joint.names[1])
    _legend(axes, handles)


def _legend(axes: Axes, handles: list[object]) -> None:
    axes.legend(
        handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2, frameon=False
    )
