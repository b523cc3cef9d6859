"""Keywords as the settings of a scenario, and as the question of a search."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from . import _native
from ._errors import InputError, refusal
from ._values import MAX_U32, path, plain, toml, whole

# A keyword that holds one of these changes its entries, and leaves the scenario's others.
TABLES = ("params", "sweep", "link", "simulation", "units", "plot")


def scenario(
    name: object, keys: Mapping[str, object], full: bool, jobs: object
) -> _native.Scenario:
    """The scenario `name` with these `keys` changed."""
    threads = None if jobs is None else whole("jobs", jobs, 0, MAX_U32)
    return _native.Scenario(path("scenario", name), list(_settings(keys)), bool(full), threads)


def _settings(keys: Mapping[str, object]) -> Iterator[str]:
    for key in TABLES:
        table = keys.get(key)
        if table is not None and not isinstance(table, Mapping):
            raise refusal(key, table, "a dict")
        for name, value in (table or {}).items():
            yield _setting(f"{key}.{name}", value)
    # Last, since a setting of a parameter or of `methods` would also edit the series.
    rest = sorted(keys.keys() - TABLES, key=lambda key: (key == "series", key))
    yield from (_setting(key, keys[key]) for key in rest)


def _setting(key: str, value: object) -> str:
    if "=" in key:
        raise InputError(f"`{key}` is an unknown key", key=key)
    return f"{key}=" + ("" if value is None else toml(plain(key, value)))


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
