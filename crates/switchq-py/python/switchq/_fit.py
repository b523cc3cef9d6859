"""The traffic that a trace shows."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from . import _native
from ._picture import Picture, drawn
from ._values import AnyPath


class Fit(Mapping[str, Any]):
    """A mapping of "sizes" and "arrivals", as far as the trace has sizes and times.

    It goes into a scenario as `params={**fit, "lines": 8}, units=fit.units`. A model of one-slot
    cells takes `fit["arrivals"]` alone.

    Attributes:
        units: The slot that the fit is counted in.
        load: The arrivals per slot times the mean size in slots, if there are both.
        statistics: For each statistic of the arrivals, its "measured" and its "fitted" value.
        warnings: What the command would warn of, a line each.
    """

    def __init__(self, fitted: _native.Fitted) -> None:
        self._fitted = fitted
        self._params: dict[str, Any] = json.loads(fitted.to_json())
        slot_bytes, line_rate = fitted.link()
        self.units: dict[str, int | None] = {"slot_bytes": slot_bytes, "line_rate": line_rate}
        self.load: float | None = fitted.load()
        self.statistics: dict[str, dict[str, float]] = {
            name: {"measured": data, "fitted": model} for name, data, model in fitted.statistics()
        }
        self.warnings: list[str] = fitted.warnings()

    def to_toml(self) -> str:
        """What the command prints: the fit for a scenario's `[params]`, and what was read."""
        return self._fitted.to_toml()

    def plot(self, path: AnyPath | None = None) -> Picture:
        """Draws the data against the fit, and writes it if `path` names an .svg, .png or .pdf file."""
        return drawn(self._fitted, path)

    def __getitem__(self, key: str) -> Any:
        return self._params[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._params)

    def __len__(self) -> int:
        return len(self._params)

    def __repr__(self) -> str:
        return self.to_toml().rstrip()
