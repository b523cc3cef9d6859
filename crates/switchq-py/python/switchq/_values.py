"""Python's and NumPy's values, in the forms that the library takes."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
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
    if hasattr(value, "__array__") and not isinstance(value, np.generic):
        # A matrix's rows are matrices again, and a data frame yields its column names.
        array = _unmasked(key, value)
        if array.ndim == 0:
            return plain(key, array[()], depth + 1)
        value = array
    if isinstance(value, Iterable) and not isinstance(value, (bytes, bytearray)):
        entries = list(islice(value, MAX_ENTRIES + 1))
        if len(entries) > MAX_ENTRIES:
            raise InputError(f"`{key}` has more than {MAX_ENTRIES} entries", key=key)
        return [plain(f"{key}.{n}", entry, depth + 1) for n, entry in enumerate(entries)]
    raise refusal(key, value, "a number, a string, a list or a dict")


def toml(value: Any) -> str:
    """A `plain` value on one line."""
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{toml(key)} = {toml(item)}' for key, item in value.items())} }}"
    if isinstance(value, float):
        return repr(value)
    # JSON's strings are TOML's, but for the character DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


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
    # The sparse matrices of scipy have no other way to an array.
    array = _unmasked(key, value.toarray() if hasattr(value, "toarray") else value)
    if array.dtype.kind == "O":
        array = _unmasked(key, plain(key, array))
    if array.dtype.kind not in "biuf":
        raise InputError(f"`{key}` holds {array.dtype}, but must hold real numbers", key=key)
    if array.ndim != dimensions:
        message = f"`{key}` has the shape {array.shape}, but must be {dimensions}-dimensional"
        raise InputError(message, key=key)
    if array.dtype == np.float64 and array.flags.aligned:
        return array
    return array.astype(np.float64)


def _unmasked(key: str, value: object) -> NDArray[Any]:
    if type(value) is np.ndarray:
        return value
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise InputError(f"`{key}` has masked entries: fill them or leave them out", key=key)
    try:
        return np.asarray(plain(key, value) if isinstance(value, Iterator) else value)
    except ValueError:
        raise refusal(key, value, "an array with rows of one length") from None
