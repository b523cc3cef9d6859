"""Keywords as the settings of a scenario, and as the question of a search."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from . import _native
from ._errors import InputError, refusal
from ._fit import Setting, Use
from ._values import for_json, path, plain

# A keyword that holds one of these changes its entries, and leaves the scenario's others.
TABLES = ("params", "sweep", "link", "simulation", "units", "plot")
MAX_JOBS = 1024
# A swept value that is this close to one of so few digits has only gathered rounding errors.
SWEPT_DIGITS = 9
SWEPT_NOISE = 2e-13


def scenario(
    name: object, keys: Mapping[str, object], full: bool, jobs: object
) -> _native.Scenario:
    """The scenario `name` with these `keys` changed."""
    file, threads = path("scenario", name), _threads(jobs)

    def loaded(settings: list[Setting]) -> _native.Scenario:
        return _native.Scenario(file, json.dumps(settings), bool(full), threads)

    own, use = list(_settings(keys)), Use.among(parameters(keys))
    if use is None:
        return loaded(own)
    if use.is_whole:
        own = [setting for setting in own if setting[0].removeprefix("params.") not in use.keys]
    # How a fit is taken depends on the model. The caller's own keys come last, and so count.
    model = loaded(use.units() + own).model()
    return loaded(use.settings(model) + own)


def parameters(keys: Mapping[str, object]) -> dict[str, object]:
    """The keywords together with the entries of `params`."""
    return {**_table(keys, "params"), **keys}


def _threads(jobs: object) -> int | None:
    count = None if jobs is None else plain("jobs", jobs)
    if count is not None and (isinstance(count, bool) or count not in range(1, MAX_JOBS + 1)):
        raise refusal("jobs", count, f"from 1 to {MAX_JOBS}, or None for every core")
    return count and int(count)


def _table(keys: Mapping[str, object], key: str) -> Mapping[str, object]:
    table: Any = keys.get(key)
    # A row of a data frame has names for its values too.
    is_row = getattr(table, "ndim", 0) == 1 and hasattr(table, "items")
    if table is not None and not is_row and not isinstance(table, Mapping):
        raise refusal(key, table, "a dict")
    return {} if table is None else dict(table.items())


def _settings(keys: Mapping[str, object]) -> Iterator[Setting]:
    length = [_table(keys, "simulation").get(key) for key in ("slots", "arrivals")]
    if all(value is not None for value in length):
        message = "`simulation` has both `slots` and `arrivals`, but a run has only one length"
        raise InputError(message, key="simulation")
    for key in TABLES:
        # A removal comes first, so that it cannot undo another entry.
        entries = sorted(_table(keys, key).items(), key=lambda entry: entry[1] is not None)
        yield from (_setting(f"{key}.{name}", value) for name, value in entries)
    # Last, since a setting of a parameter or of `methods` would also edit the series.
    rest = sorted(keys.keys() - TABLES, key=lambda key: (key == "series", key))
    yield from (_setting(key, keys[key]) for key in rest)


def _setting(key: str, value: object) -> Setting:
    if "=" in key:
        raise InputError(f"`{key}` is an unknown key", key=key)
    if value is None:
        return key, None
    value = for_json(key.removeprefix("params."), plain(key, value))
    return key, _without_noise(value, key.startswith("sweep."))


def _without_noise(value: Any, is_swept: bool) -> Any:
    """With 0.7 for the 0.7000000000000002 of `numpy.arange`, in a sweep or in that of a series."""
    if isinstance(value, dict):
        return {key: _without_noise(value[key], is_swept or key == "sweep") for key in value}
    if isinstance(value, list):
        return [_without_noise(entry, is_swept) for entry in value]
    if not (is_swept and isinstance(value, float)):
        return value
    short = float(f"{value:.{SWEPT_DIGITS}g}")
    return short if abs(short - value) <= SWEPT_NOISE * abs(value) else value


def question(
    vary: str,
    target: str | None,
    minimize: str | None,
    span: Iterable[Any] | None,
    greatest: bool,
) -> _native.Question:
    """What `size` is asked."""
    if (target is None) == (minimize is None):
        raise InputError('give either `target`, as in "loss<=1e-9", or `minimize`, as in "loss"')
    if greatest and minimize is not None:
        raise InputError("`greatest` goes with `target`, not with `minimize`", key="greatest")
    ends = None if span is None else _ends(span)
    goal = minimize if target is None else target
    return _native.Question(str(vary), str(goal), target is None, ends, bool(greatest))


def _ends(span: Iterable[Any]) -> tuple[float, float, bool]:
    is_run = isinstance(span, range) and span.step == 1 and span.start < span.stop
    ends = [span.start, span.stop - 1] if isinstance(span, range) else plain("range", span)
    is_pair = isinstance(ends, list) and len(ends) == 2
    is_usable = is_pair and all(type(end) in (int, float) and abs(end) < 1e300 for end in ends)
    if not is_usable or isinstance(span, range) and not is_run:
        raise refusal("range", span, "a pair such as (0.1, 0.9), or a range with a step of 1")
    return ends[0], ends[1], all(isinstance(end, int) for end in ends)
