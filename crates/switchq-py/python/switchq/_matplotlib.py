"""The library's chart, drawn into the axes of matplotlib. It calls only their methods."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import InputError, refusal
from ._values import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# By the library's style of line, and by its colour, so that a plot can also be read in grey.
DASHES: list[Any] = ["-", "--", ":", "-.", (0, (2, 4)), (0, (5, 1.5, 1, 1.5, 1, 1.5))]
MARKERS = "os^Dv*<>pP"
# By the library's kind of point: its size, and how it is filled.
POINTS = [(5, "full"), (8, "none"), (3, "full"), (7, "left"), (11, "none"), (9, "bottom")]
# Marks a line as ours, with its colour, so that a second table in the same axes gets other colours.
HUE = "switchq-hue-"


def draw(chart: dict[str, Any], ax: Any, needs_all: bool, style: dict[str, Any]) -> None:
    """Draws one panel of `chart` into each of the axes. `needs_all` forbids leaving a metric out."""
    axes = list(np.ravel(np.asarray(ax, dtype=object)))
    if not axes or not all(hasattr(each, "errorbar") for each in axes):
        raise refusal("ax", ax, "the axes of matplotlib, or a list of them")
    panels = chart["panels"]
    if len(axes) < len(panels):
        panels = [panel for panel in panels if not panel["is_ratio"]]
    if needs_all and len(axes) < len(panels):
        message = f"`y` has metrics of {len(panels)} kinds, so `ax` must be a list of as many axes"
        raise InputError(message, key="ax")
    for n, (each, panel) in enumerate(zip(axes, panels, strict=False)):
        _panel(each, panel, chart, style)
        if n == 0 and each.get_legend_handles_labels()[0]:
            each.legend(fontsize="small")
    if chart["title"] and not axes[0].get_title():
        axes[0].set_title(_literal(chart["title"]), fontsize="medium", wrap=True)


def _literal(text: str) -> str:
    """Matplotlib would read what stands between two dollar signs as a formula."""
    return text.replace("$", r"\$")


def _panel(ax: "Axes", panel: dict[str, Any], chart: dict[str, Any], style: dict[str, Any]) -> None:
    marks = (re.fullmatch(rf"{HUE}(\d+)", line.get_gid() or "") for line in ax.lines)
    first_hue = max((int(mark[1]) + 1 for mark in marks if mark), default=0)
    if panel["x"]["is_log"]:
        ax.set_xscale("log")
    if panel["y"]["is_log"]:
        ax.set_yscale("log")
    ax.set_xlabel(_literal(panel["x"]["title"]), wrap=True)
    ax.set_ylabel(_literal(panel["y"]["title"]), wrap=True)
    for curve in panel["curves"]:
        hue = (first_hue + (curve["hue"] or 0)) % len(chart["colours"])
        is_plain = curve["hue"] is None and len(panel["curves"]) > 1
        colour = chart["ink"] if is_plain else chart["colours"][hue]
        label = ", ".join(filter(None, [style.get("label"), _literal(curve["label"])]))
        # A legend has each label once, also where a curve is drawn in several stretches.
        is_new = label and label not in ax.get_legend_handles_labels()[1]
        own = {**_look(curve, hue), "color": colour, **_spelled_out(style)}
        _curve(ax, curve, {**own, "label": label if is_new else "_"}).set_gid(f"{HUE}{hue}")
    for annotation in panel["annotations"]:
        _annotate(ax, chart["ink"], **annotation)
    if panel["y"].get("range"):
        ax.set_ylim(*panel["y"]["range"])


def _spelled_out(style: dict[str, Any]) -> dict[str, Any]:
    """Matplotlib refuses a property that is given both by its name and by its abbreviation."""
    names = {"c": "color", "ls": "linestyle", "ms": "markersize"}
    return {names.get(key, key): value for key, value in style.items()}


def _look(curve: dict[str, Any], hue: int) -> dict[str, Any]:
    if curve["point"] is not None:
        size, fill = POINTS[curve["point"]]
        return {"linestyle": "none", "marker": MARKERS[hue], "markersize": size, "fillstyle": fill}
    # A line of one point would not show.
    is_alone = sum(y is not None for y in curve["y"]) == 1
    return {"linestyle": DASHES[curve["line"]], "marker": "." if is_alone else "none"}


def _curve(ax: "Axes", curve: dict[str, Any], style: dict[str, Any]) -> Any:
    x, y, low, high = (np.array(curve[key], dtype=np.float64) for key in ("x", "y", "low", "high"))
    if ax.get_yscale() == "log":
        # A simulation that saw nothing gives only an upper bound.
        unseen = (y == 0) & (high > 0)
        if unseen.any():
            ax.plot(x[unseen], high[unseen], linestyle="none", marker=r"$↧$", color=style["color"])
        y = np.where(y > 0, y, np.nan)
    if np.isnan(low).all():
        return ax.plot(x, y, **style)[0]
    # An interval without an upper bound ends in an arrow.
    is_open = np.isnan(high) & ~np.isnan(low) & ~np.isnan(y)
    if is_open.any():
        ax.plot(x[is_open], y[is_open], linestyle="none", marker=10, color=style["color"])
    errors = [_length(y - low), _length(high - y)]
    return ax.errorbar(x, y, yerr=errors, **{"elinewidth": 0.8, **style}).lines[0]


def _length(difference: Floats) -> Floats:
    return np.maximum(np.nan_to_num(difference), 0)


def _annotate(ax: "Axes", ink: str, x: float | None, y: float | None, label: str) -> None:
    line: dict[str, Any] = {"color": ink, "linewidth": 0.8, "linestyle": (0, (3, 3))}
    words: dict[str, Any] = {"textcoords": "offset points", "fontsize": "small", "color": ink}
    text = _literal(label)
    if x is not None and y is not None:
        ax.plot([x], [y], marker=".", color=ink)
        ax.annotate(text, (x, y), (4, 4), **words)
    elif y is not None:
        ax.axhline(y, **line)
        ax.annotate(text, (0, y), (4, 3), xycoords=ax.get_yaxis_transform(), **words)
    elif x is not None:
        ax.axvline(x, **line)
        words |= {"xycoords": ax.get_xaxis_transform(), "ha": "right", "va": "top"}
        ax.annotate(text, (x, 1), (-3, -4), rotation=90, **words)
