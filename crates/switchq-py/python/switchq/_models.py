"""What the models say of themselves."""

import json
from dataclasses import dataclass, field
from typing import Any

from . import _native
from ._values import AnyPath, path


@dataclass(frozen=True)
class Model:
    """A model that scenarios can name.

    Attributes:
        parameters: For each key its "meaning", "unit", "range" and "default".
        methods: For each what it "covers", and its "metrics".
        metrics: For each its "meaning" and "unit".
        knobs: The parameters that `size` can vary without a range, and how each is searched.
        scenarios: The names of its built-in scenarios.
        starter: The text of the scenario that its name stands for.
    """

    name: str
    summary: str
    citation: str = field(repr=False)
    parameters: dict[str, dict[str, Any]] = field(repr=False)
    methods: dict[str, dict[str, Any]] = field(repr=False)
    metrics: dict[str, dict[str, Any]] = field(repr=False)
    knobs: dict[str, str] = field(repr=False)
    scenarios: list[str] = field(repr=False)
    starter: str = field(repr=False)


def models() -> dict[str, Model]:
    """Every model, by name."""
    return {each["name"]: Model(**each) for each in json.loads(_native.models())}


class _Text(str):
    """Text that a prompt or a notebook shows as it is, without quotes and escapes."""

    def __repr__(self) -> str:
        return self.rstrip()


def show(scenario: AnyPath) -> str:
    """The TOML of a model's starter, a built-in scenario or a file, to read or to start from.

    >>> 'model = "voq-onoff"' in show("voq-onoff-fig2")
    True
    """
    return _Text(_native.Scenario(path("scenario", scenario), "[]", False, None).text())
