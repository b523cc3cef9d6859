"""The columns of a data frame that hold a trace."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ._errors import InputError

# The words by which a column's name says what it holds.
GAPS = {"gap", "gaps", "delta", "dt", "iat", "interarrival"}
TIMES = {"time", "times", "timestamp", "t", "ts", "epoch", "arrival", "seconds", "sec", "datetime"}
SIZES = {"size", "sizes", "length", "len", "bytes", "octets", "pktlen", "wirelen"}
COUNTS = {"count", "counts", "proportion", "frequency", "weight", "probability", "share"}
# Beside one of the above, these name something else than the packet's own time or size.
OTHERS = {"header", "hdr", "window", "queue", "buffer", "live", "cum", "cumulative", "rtt", "delay"}
NOT_BYTES = {"bit", "bits", "kb", "kib", "mb", "cells", "packets"}
TIME_UNITS = {
    "s": {"s", "sec", "secs", "seconds"},
    "ms": {"ms", "msec", "millis", "milliseconds"},
    "us": {"us", "µs", "μs", "usec", "micros", "microseconds"},
    "ns": {"ns", "nsec", "nanos", "nanoseconds"},
}


@dataclass
class Columns:
    """A trace as arrays. `description` says where in a data frame they came from."""

    times: Any = None
    sizes: Any = None
    counts: Any = None
    description: str | None = None


def is_frame(value: object) -> bool:
    """Whether it has named columns: a frame of pandas, polars or Arrow, a dict or a record array."""
    has_fields = getattr(getattr(value, "dtype", None), "names", None) is not None
    return has_fields or isinstance(value, Mapping) or hasattr(value, "columns")


def columns(frame: Any, options: dict[str, Any]) -> Columns:
    """The columns that `options` name, or else the only ones whose names or types fit.

    Those options are taken out, and what a name says of its times is put in.
    """
    named = _by_name(frame)
    is_histogram = options.pop("histogram", False) or "count_column" in options
    if "time_column" not in options and not is_histogram:
        is_histogram = bool(_fitting(named, COUNTS)) and not _times_among(named, False)
    if is_histogram:
        size = _chosen(named, options, "size_column", _fitting(named, SIZES, COUNTS))
        count = _chosen(named, options, "count_column", _fitting(named, COUNTS))
        chosen = {"sizes": size, "counts": count}
    else:
        times = _times_among(named, bool(options.get("gaps")))
        sizes = _fitting(named, SIZES)
        # A lone column is no guess, so the other kind need not be asked for.
        if len(named) == 1 and (times or sizes):
            options.setdefault("size_column" if times else "time_column", "none")
        time = _chosen(named, options, "time_column", times)
        chosen = {"times": time, "sizes": _chosen(named, options, "size_column", sizes)}
        if time is not None and not _is_temporal(named[time]):
            options.update(_said_of_times(time) | options)
    size = chosen["sizes"]
    if size is not None and _words(size) & NOT_BYTES and "size_unit" not in options:
        message = f"the column {size!r} is not in bytes: convert it, or give `size_unit`"
        raise InputError(message, key="size_column")
    taken = {role: name for role, name in chosen.items() if name is not None}
    description = ", ".join(f"{role} from {name!r}" for role, name in taken.items())
    return Columns(**{role: named[name] for role, name in taken.items()}, description=description)


def tallies(sizes: Any) -> Columns | None:
    """Sizes with their counts, if they are a `Counter`, or a Series as from `value_counts()`."""
    if isinstance(sizes, Mapping):
        return Columns(sizes=list(sizes), counts=list(sizes.values()))
    labels = getattr(getattr(sizes, "index", None), "names", None)
    if labels is None:
        return None
    is_by_size = len(labels) == 1 and bool(_words(str(labels[0])) & SIZES)
    if is_by_size or str(sizes.name) in COUNTS:
        description = "sizes from the index, counts from the values"
        return Columns(sizes=sizes.index, counts=sizes, description=description)
    return None


def _by_name(frame: Any) -> dict[str, Any]:
    if isinstance(frame, Mapping):
        return {str(name): column for name, column in frame.items()}
    # Arrow's `columns` are the data, and not their names.
    names = getattr(frame, "column_names", None) if hasattr(frame, "num_rows") else None
    names = names or getattr(frame, "columns", None)
    named = {str(name): frame[name] for name in (frame.dtype.names if names is None else names)}
    index = getattr(frame, "index", None)
    if hasattr(index, "names") and (index.name is not None or _is_temporal(index)):  # type: ignore[union-attr]
        named.setdefault(str(index.name or "index"), index)  # type: ignore[union-attr]
    return named


def _words(name: str) -> set[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower()
    return set(re.findall(r"[^\W_]+", re.sub(r"inter\W?_?arrival", "interarrival", parted)))


def _fitting(named: Mapping[str, Any], words: set[str], but: set[str] = OTHERS) -> list[str]:
    return [name for name in named if _words(name) & words and not _words(name) & but]


def _is_temporal(column: Any) -> bool:
    kind = str(getattr(column, "dtype", None) or getattr(column, "type", "")).lower()
    return kind.startswith(("datetime", "timestamp", "timedelta", "duration"))


def _times_among(named: Mapping[str, Any], wants_gaps: bool) -> list[str]:
    gaps, times = _fitting(named, GAPS), _fitting(named, TIMES, OTHERS | GAPS)
    typed = [name for name in named if _is_temporal(named[name]) and not _words(name) & OTHERS]
    return (gaps if wants_gaps else []) or times or gaps or typed


def _said_of_times(name: str) -> dict[str, Any]:
    units = [unit for unit, words in TIME_UNITS.items() if _words(name) & words]
    return {"time_unit": units[-1]} if units else {}


def _chosen(
    named: Mapping[str, Any], options: dict[str, Any], key: str, likely: list[str]
) -> str | None:
    wanted = options.pop(key, None)
    known = ", ".join(map(repr, likely if wanted is None and likely else named))
    if wanted is None and len(likely) == 1:
        name = likely[0]
    elif wanted is None:
        raise InputError(f'give `{key}`: it could be any of {known}, or "none"', key=key)
    elif str(wanted) in named:
        name = str(wanted)
    elif wanted == "none":
        return None
    else:
        raise InputError(f"`{key}` is {wanted!r}, but must be one of {known}", key=key)
    if key == "time_column" and _words(name) & GAPS:
        options.setdefault("gaps", True)
    return name
