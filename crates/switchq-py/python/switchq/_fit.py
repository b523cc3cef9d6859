"""The traffic that a trace shows."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ._errors import Doubt, InputError, as_warnings
from ._picture import Picture, drawn
from ._values import AnyPath
from ._words import in_python

# A key of a scenario with its value, or with None to remove it.
Setting = tuple[str, Any]


class Fit(Mapping[str, Any]):
    """A mapping of "sizes" and "arrivals", as far as the trace has sizes and times.

    It goes into a scenario as `params=fit` or `params={**fit, "lines": 8}`, and brings its units
    along. Each model takes it as it would from `into`, so that a model of cells keeps the load.

    Attributes:
        units: The slot that the fit is counted in.
        load: The arrivals per slot times the mean size in slots, if there are both.
        statistics: For each statistic of the arrivals, its "measured" and its "fitted" value.
        warnings: What the command would warn of, a line each.
    """

    def __init__(self, described: str, doubts: list[Doubt]) -> None:
        self._described: dict[str, Any] = json.loads(described)
        params = json.loads(self._described["params"])
        self._params = {key: _Part(value, self) for key, value in params.items()}
        self.units: dict[str, int | None] = dict(self._described["units"])
        self.load: float | None = self._described["load"]
        self.statistics: dict[str, dict[str, float]] = self._described["statistics"]
        self.warnings: list[str] = [str(warning) for warning in as_warnings(doubts)]

    def to_toml(self) -> str:
        """What the command prints: the fit for a scenario's `[params]`, and what was read."""
        return str(self._described["toml"])

    def plot(self, path: AnyPath | None = None) -> Picture:
        """Draws the data against the fit, and writes it if `path` names an .svg, .png or .pdf file."""
        return drawn(self._described["svg"], path)

    def __getitem__(self, key: str) -> Any:
        return self._params[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._params)

    def __len__(self) -> int:
        return len(self._params)

    def __repr__(self) -> str:
        return in_python(self.to_toml().rstrip())


class _Part(dict[str, Any]):
    """The sizes or the arrivals of a fit. They remember it, since `{**fit}` is a plain dict."""

    def __init__(self, value: Mapping[str, Any], fit: Fit) -> None:
        super().__init__(value)
        self.fit = fit


@dataclass
class Use:
    """A fit among the parameters of a call. `keys` are those that hold its parts."""

    fit: Fit
    keys: list[str]

    @classmethod
    def among(cls, params: Mapping[str, object]) -> "Use | None":
        """The fit that the `arrivals` came from, or else the `sizes`."""
        parts = {key: value for key, value in params.items() if isinstance(value, _Part)}
        if not parts:
            return None
        fit = parts[min(parts)].fit
        original = json.loads(fit._described["params"])
        return cls(fit, [key for key, part in parts.items() if part == original.get(key)])

    @property
    def is_whole(self) -> bool:
        """Whether all of the fit is there, unchanged."""
        return set(self.keys) == set(self.fit)

    def units(self) -> list[Setting]:
        """The slot that the fit is counted in."""
        units = self.fit._described["units"]
        return [(f"units.{key}", value) for key, value in units.items() if value is not None]

    def settings(self, model: str) -> list[Setting]:
        """What the library would change in a scenario of this `model`."""
        uses = self.fit._described["uses"]
        if self.is_whole and "refusal" in uses[model]:
            raise InputError(f"{model} cannot take the fit: {in_python(uses[model]['refusal'])}")
        if self.is_whole:
            return [(key, value) for key, value in json.loads(uses[model]["settings"])]
        # The caller has arranged the traffic, so only its origin is recorded.
        usable = next(use["settings"] for use in uses.values() if "settings" in use)
        record = dict(json.loads(usable))["fitted"] | {"lacks": ["only a part of it was taken"]}
        return [*self.units(), ("fitted", record)]
