"""Python's and NumPy's values, in the forms that the library takes."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, refusal

AnyPath = str | os.PathLike[str]
Floats = NDArray[np.float64]

# More than any sweep or law takes, so that an endless iterator is an error and no hang.
MAX_ENTRIES = 1_000_000
# Deeper than any scenario, so that a list which holds itself is an error too.
MAX_DEPTH = 16
MAX_U32 = 2**32 - 1
# The entries of a sparse matrix that is made dense. This is 2 GB.
MAX_DENSE = 2.5e8
# Rows in single precision may miss 1 by so many of its rounding errors.
ROUNDINGS = 16


def plain(key: str, value: object, depth: int = 0) -> Any:
    """The value as built-in numbers, strings, lists and dicts."""
    if depth > MAX_DEPTH:
        raise InputError(f"`{key}` is nested more than {MAX_DEPTH} deep", key=key)
    if isinstance(value, (bool, np.bool_)):
        return bool(value)
    if isinstance(value, (str, os.PathLike)):
        return str(os.fspath(value))
    if isinstance(value, Integral) and not isinstance(value, np.timedelta64):
        return int(value)
    if isinstance(value, np.floating):
        # By its digits, since the float32 nearest to 0.6 means 0.6 and not 0.60000002.
        return float(str(value))
    if isinstance(value, (Real, Decimal)) and not isinstance(value, np.timedelta64):
        return float(value)
    if isinstance(value, Mapping):
        pairs = ((str(name), item) for name, item in value.items() if item is not None)
        return {name: plain(f"{key}.{name}", item, depth + 1) for name, item in pairs}
    is_array = hasattr(value, "__array__") or hasattr(value, "toarray")
    if is_array and not isinstance(value, np.generic):
        # A matrix's rows are matrices again, and a data frame yields its column names.
        array = as_array(key, value)
        if array.ndim == 2 and array.dtype == np.float32 and array.size <= MAX_ENTRIES:
            (array,) = rescaled([array.astype(str).astype(np.float64)], [array.dtype])
        if array.ndim == 0:
            return plain(key, array[()], depth + 1)
        value = array
    if isinstance(value, Iterable) and not isinstance(value, (bytes, bytearray)):
        entries = _listed(key, value)
        return [plain(f"{key}.{n}", entry, depth + 1) for n, entry in enumerate(entries)]
    raise refusal(key, value, "a number, a string, a list or a dict")


def for_json(key: str, value: Any) -> Any:
    """A `plain` value without the numbers that the library's JSON lacks."""
    if isinstance(value, list):
        return [for_json(f"{key}.{n}", entry) for n, entry in enumerate(value)]
    if isinstance(value, dict):
        return {name: for_json(f"{key}.{name}", entry) for name, entry in value.items()}
    if isinstance(value, int) and abs(value) >= 2**63:
        value = float(Decimal(value))
    if isinstance(value, float) and math.isnan(value):
        raise InputError(f"`{key}` is NaN, but must be a number", key=key)
    # As a word, infinity is understood where it means something, as for a buffer.
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def path(key: str, value: object) -> str:
    """A name or a path as a string."""
    if not isinstance(value, (str, os.PathLike)):
        raise refusal(key, value, "a string or a path")
    return os.fsdecode(value)


def whole(key: str, value: object, least: int, most: int) -> int:
    """A whole number, also if it is written as 1e6."""
    number = plain(key, value)
    if type(number) not in (int, float) or not least <= number <= most or number % 1:
        raise refusal(key, number, f"a whole number from {least} to {most}")
    return int(number)


def floats(key: str, value: object, dimensions: int) -> Floats:
    """An array of real numbers, which is copied only if it is of another type."""
    array = as_array(key, value)
    if array.dtype.kind == "O":
        array = as_array(key, plain(key, array))
    if array.dtype.kind not in "biuf":
        raise InputError(f"`{key}` holds {array.dtype}, but must hold real numbers", key=key)
    if array.ndim != dimensions:
        message = f"`{key}` has the shape {array.shape}, but must be {dimensions}-dimensional"
        raise InputError(message, key=key)
    if array.dtype == np.float64 and array.flags.aligned:
        return array
    return array.astype(np.float64)


def as_array(key: str, value: Any) -> NDArray[Any]:
    """An array of any type. A data frame's columns come in the order of its rows, if labels agree."""
    if type(value) is np.ndarray:
        return value
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise InputError(f"`{key}` has masked entries: fill them or leave them out", key=key)
    if hasattr(value, "toarray"):
        if math.prod(value.shape) > MAX_DENSE:
            message = f"`{key}` has the shape {value.shape}, but the limit is {MAX_DENSE:g} entries"
            raise InputError(message, kind="too-large", key=key)
        return np.asarray(value.toarray())
    try:
        array = np.asarray(_listed(key, value) if isinstance(value, Iterator) else value)
    except ValueError:
        raise refusal(key, value, "an array with rows of one length") from None
    order = _column_order(key, value)
    return array if order is None else array[:, order]


def _listed(key: str, values: Iterable[Any]) -> list[Any]:
    entries = list(islice(values, MAX_ENTRIES + 1))
    if len(entries) > MAX_ENTRIES:
        raise InputError(f"`{key}` has more than {MAX_ENTRIES} entries", key=key)
    return entries


def _labels(frame: Any, axis: str) -> list[str] | None:
    """Those of a data frame of pandas. As text, since a CSV file gives its header so."""
    is_labelled = hasattr(frame, "columns") and hasattr(frame, "loc")
    return [str(label) for label in getattr(frame, axis)] if is_labelled else None


def _places(labels: list[str] | None, wanted: list[str] | None) -> list[int] | None:
    """Where each of the `wanted` labels stands, if both have the same ones, and each once."""
    if labels is None or wanted is None or labels == wanted:
        return None
    place = {label: n for n, label in enumerate(labels)}
    is_same = len(place) == len(labels) == len(wanted) and place.keys() == set(wanted)
    return [place[label] for label in wanted] if is_same else None


def _column_order(key: str, frame: Any) -> list[int] | None:
    rows, columns = _labels(frame, "index"), _labels(frame, "columns")
    if rows is None or columns is None or len(rows) != len(columns):
        return None
    # As in a table of counted moves, where one state is never entered and another never left.
    unlabelled = [str(n) for n in range(len(rows))]
    lone, shared = set(rows) ^ set(columns), set(rows) & set(columns)
    if lone and shared and unlabelled not in (rows, columns):
        message = f"`{key}` has the labels {sorted(lone)[:8]} only as a row or only as a column"
        raise InputError(message, key=key)
    return _places(columns, rows)


def label_order(frame: object, like: object) -> list[int] | None:
    """The order that gives a data frame's rows the labels of another's, if it differs."""
    return _places(_labels(frame, "index"), _labels(like, "index"))


def rescaled(blocks: list[Floats], dtypes: Sequence[Any]) -> list[Floats]:
    """Blocks side by side whose rows sum to 1, if they missed it only by the rounding of `dtypes`."""
    coarse = [np.finfo(dtype).eps for dtype in dtypes if dtype in (np.float16, np.float32)]
    if not coarse:
        return blocks
    sums = sum(block.sum(axis=1, keepdims=True) for block in blocks)
    is_stochastic = np.all(np.abs(sums - 1) <= ROUNDINGS * float(max(coarse)))
    return [block / sums for block in blocks] if is_stochastic else blocks
