"""Keywords as a trace and its link."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError, refusal
from ._values import MAX_U32, Floats, floats, path, plain, whole


def link(slot_bytes: object, line_rate: object, overhead: object) -> _native.Link:
    """What is said of the line."""
    return _native.Link(
        None if slot_bytes is None else whole("slot_bytes", slot_bytes, 1, MAX_U32),
        None if line_rate is None else str(plain("line_rate", line_rate)),
        None if overhead is None else whole("overhead", overhead, 0, MAX_U32),
    )


def source(
    trace: object, times: object, sizes: object, counts: object, reading: Mapping[str, object]
) -> _native.Source:
    """A file with the options for `reading` it, or else arrays."""
    has_arrays = times is not None or sizes is not None
    if (trace is not None) == has_arrays:
        raise InputError("give either the path of a trace, or `times` and `sizes` as arrays")
    if counts is not None and (sizes is None or times is not None):
        raise InputError("`counts` goes with `sizes` alone, as a histogram", key="counts")
    options = {key: plain(key, value) for key, value in reading.items() if value is not None}
    if not has_arrays:
        # A column or an interface goes by its name or its number.
        named = {key: str(options[key]) for key in options if key.endswith(("column", "interface"))}
        return _native.Source.file(path("trace", trace), json.dumps(options | named))
    for key in options:
        raise InputError(f"`{key}` does not apply to arrays of seconds and bytes", key=key)
    if times is not None:
        return _native.Source.timed(_seconds(times), None if sizes is None else _bytes(sizes))
    lengths = _bytes(sizes)
    weights = np.ones(len(lengths)) if counts is None else floats("counts", counts, 1)
    if len(weights) != len(lengths):
        raise InputError(f"there are {len(lengths)} sizes, but {len(weights)} counts", key="counts")
    return _native.Source.sizes(lengths, weights)


def _seconds(times: Any) -> Floats:
    kind = getattr(getattr(times, "dtype", None), "kind", "")
    if kind in ("m", "M") and np.size(times):
        # The difference first, since seconds since 1970 would lose the nanoseconds.
        stamps = np.asarray(times, dtype=f"{kind}8[ns]")
        times = (stamps - stamps.flat[0]) / np.timedelta64(1, "s")
    return floats("times", times, 1)


def _bytes(sizes: object) -> NDArray[np.uint32]:
    numbers = floats("sizes", sizes, 1)
    is_whole = (numbers >= 0) & (numbers <= MAX_U32) & (numbers == np.floor(numbers))
    for n in np.flatnonzero(~is_whole)[:1]:
        raise refusal(f"sizes.{n}", float(numbers[n]), "a whole number of bytes, from 1 to 1e9")
    return numbers.astype(np.uint32)
