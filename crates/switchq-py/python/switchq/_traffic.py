"""Keywords as a trace and its link."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _frames, _native, _times
from ._errors import Doubt, InputError, refusal
from ._frames import Columns
from ._values import MAX_U32, floats, path, plain, whole

LINK = ("slot_bytes", "line_rate", "overhead")
READING = tuple(_native.Source.options())


@dataclass
class Traffic:
    """A trace for the library, with what there is to say of how it was read."""

    source: _native.Source
    columns: str | None = None
    doubts: list[Doubt] = field(default_factory=list)


def link(
    slot_bytes: object = None, line_rate: object = None, overhead: object = None
) -> _native.Link:
    """What is said of the line."""
    return _native.Link(
        None if slot_bytes is None else whole("slot_bytes", slot_bytes, 1, MAX_U32),
        None if line_rate is None else str(plain("line_rate", line_rate)),
        None if overhead is None else whole("overhead", overhead, 0, MAX_U32),
    )


def traffic(
    trace: object, times: object, sizes: object, counts: object, reading: Mapping[str, object]
) -> Traffic:
    """A file or a data frame with the options for `reading` it, or else arrays."""
    if (trace is not None) == (times is not None or sizes is not None):
        raise InputError(
            "give either the path of a trace or a data frame, or `times` and `sizes` as arrays"
        )
    if counts is not None and (sizes is None or times is not None):
        raise InputError("`counts` goes with `sizes` alone, as a histogram", key="counts")
    options = {key: plain(key, value) for key, value in reading.items() if value is not None}
    if isinstance(trace, (str, os.PathLike)):
        # A column or an interface goes by its name or its number.
        named = {key: str(options[key]) for key in options if key.endswith(("column", "interface"))}
        return Traffic(_native.Source.file(path("trace", trace), json.dumps(options | named)))
    options = {key: value for key, value in options.items() if value is not False or key == "gaps"}
    if trace is not None and not _frames.is_frame(trace):
        allowed = "a string or a path, or a data frame; arrays go by `times` and `sizes`"
        raise refusal("trace", trace, allowed)
    if trace is not None:
        given = _frames.columns(trace, options)
    elif times is not None or counts is not None:
        given = Columns(times, sizes, counts)
    elif hasattr(sizes, "columns"):
        # What `value_counts()` gives in polars.
        given = _frames.columns(sizes, options)
    else:
        given = _frames.tallies(sizes) or Columns(sizes=sizes)
    return _distribution(given, options) if given.times is None else _packets(given, options)


def _allow_only(options: Mapping[str, Any], allowed: tuple[str, ...], what: str) -> None:
    for key in options:
        if key not in allowed:
            takes = ", ".join(f"`{name}`" for name in allowed)
            raise InputError(f"`{key}` does not apply to {what}, only {takes}", key=key)
        if key in ("gaps", "sort") and not isinstance(options[key], bool):
            raise refusal(key, options[key], "True or False")


def _packets(given: Columns, options: Mapping[str, Any]) -> Traffic:
    _allow_only(options, ("time_unit", "size_unit", "gaps", "sort"), "packets in memory")
    times = _times.read(given.times, options.get("time_unit"), options.get("gaps", False))
    seconds, sizes = times.seconds, None if given.sizes is None else _bytes(given.sizes, options)
    if sizes is not None and len(sizes) != len(seconds):
        raise InputError(f"there are {len(seconds)} times, but {len(sizes)} sizes", key="sizes")
    _check_aligned(given.times, given.sizes)
    for n in np.flatnonzero(np.diff(seconds) < 0)[:1]:
        if not options.get("sort"):
            raise InputError(
                f"index {n + 1}: the time goes backwards; give `sort=True` to put the packets in "
                "order, or `gaps=True` if the times are inter-arrival times",
                key="times",
            )
        order = np.argsort(seconds, kind="stable")
        seconds, sizes = seconds[order] - seconds.min(), None if sizes is None else sizes[order]
    source = _native.Source.timed(seconds, sizes, times.is_unit_assumed)
    return Traffic(source, given.description, times.doubts)


def _check_aligned(times: object, sizes: object) -> None:
    """Refuses two Series of which only one was sorted: pandas pairs them by label, and not by place."""
    first: Any = getattr(times, "index", None)
    second: Any = getattr(sizes, "index", None)
    if not (hasattr(first, "equals") and hasattr(second, "equals")) or first.equals(second):
        return
    if first.isin(second).all():
        message = "`times` and `sizes` have their index in different orders: sort the whole frame"
        raise InputError(message, key="sizes")


def _distribution(given: Columns, options: Mapping[str, Any]) -> Traffic:
    _allow_only({k: v for k, v in options.items() if v}, ("size_unit",), "sizes without times")
    lengths = _bytes(given.sizes, options)
    weights = np.ones(len(lengths)) if given.counts is None else floats("counts", given.counts, 1)
    if len(weights) != len(lengths):
        raise InputError(f"there are {len(lengths)} sizes, but {len(weights)} counts", key="counts")
    return Traffic(_native.Source.sizes(lengths, weights), given.description)


def _bytes(sizes: object, options: Mapping[str, Any]) -> NDArray[np.uint32]:
    unit = whole("size_unit", options.get("size_unit", 1), 1, MAX_U32)
    numbers = floats("sizes", sizes, 1) * unit
    is_whole = (numbers >= 0) & (numbers <= MAX_U32) & (numbers == np.floor(numbers))
    for n in np.flatnonzero(~is_whole)[:1]:
        raise refusal(f"sizes.{n}", float(numbers[n]), "a whole number of bytes, from 1 to 1e9")
    return numbers.astype(np.uint32)
