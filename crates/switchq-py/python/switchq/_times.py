"""The times of packets, in any of Python's types, as seconds since the first."""

import datetime
import math
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Doubt, InputError, refusal
from ._values import Floats, as_array, floats

PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
PICOSECONDS = 1e12
# The step of a float64 that counts seconds since 1970, from 2004 to 2038.
EPOCH_STEP = 2.0**-22
# A clock shows through the rounding of floats if its tick is so many of their steps.
STEPS_IN_A_TICK = 4
# Floats distort the traffic if their step is over this share of the mean inter-arrival time.
COARSE = 0.01


@dataclass
class Times:
    """Times in the order in which they were given, counted from the first of them."""

    seconds: Floats
    is_unit_assumed: bool = False
    doubts: list[Doubt] = field(default_factory=list)


def read(times: object, unit: str | None, are_gaps: bool) -> Times:
    """Dates, durations, or numbers in a `unit`. If they `are_gaps`, each counts from the last."""
    if unit is not None and not (isinstance(unit, str) and unit in PER_SECOND):
        raise refusal("time_unit", unit, f"one of {', '.join(map(repr, PER_SECOND))}")
    array = _typed(times, are_gaps)
    if array.ndim != 1:
        message = f"`times` has the shape {array.shape}, but must be 1-dimensional"
        raise InputError(message, key="times")
    if len(array) == 0:
        return Times(np.zeros(0))
    if array.dtype.kind in "mM":
        if unit is not None:
            message = "`time_unit` does not apply to dates and durations, which have their own"
            raise InputError(message, key="time_unit")
        return Times(_of_dates(array, are_gaps))
    per_second = PER_SECOND[unit or "s"]
    if are_gaps:
        return Times(_summed(floats("times", array, 1) / per_second), unit is None)
    if array.dtype.kind in "iu":
        # The difference first, since a float would lose the nanoseconds since 1970.
        ticks = array.astype(np.int64)
        return Times((ticks - ticks[0]) / per_second, unit is None)
    elapsed, step = _of_floats(array)
    seconds = elapsed / per_second
    return Times(seconds, unit is None, _doubts(seconds, step / per_second, array.dtype))


def _typed(times: Any, are_gaps: bool) -> NDArray[Any]:
    dtype = getattr(times, "dtype", None)
    kind = getattr(dtype, "kind", "")
    if kind in ("m", "M") and not isinstance(dtype, np.dtype):
        # Those of pandas that have a time zone would otherwise become objects, one by one.
        return np.asarray(times, dtype=f"{kind}8[ns]")
    array = as_array("times", times)
    if array.dtype.kind not in "OUS" or array.ndim != 1 or len(array) == 0:
        return array
    if isinstance(array[0], (str, bytes)):
        message = "`times` holds text: turn it into numbers or dates, as by `pandas.to_datetime`"
        raise InputError(message, key="times")
    if all(isinstance(each, Decimal) and each.is_finite() for each in array):
        return (array if are_gaps else array - array[0]).astype(np.float64)
    stamps = [_stamp(each) for each in array]
    kinds = {type(each) for each in stamps}
    if kinds in ({np.datetime64}, {np.timedelta64}):
        return np.array(stamps)
    return floats("times", array, 1)


def _stamp(time: Any) -> Any:
    if hasattr(time, "to_numpy"):
        # A Timestamp or Timedelta of pandas, which has nanoseconds.
        return time.to_numpy()
    if isinstance(time, datetime.datetime):
        in_utc = time.astimezone(datetime.timezone.utc) if time.tzinfo else time
        return np.datetime64(in_utc.replace(tzinfo=None))
    if isinstance(time, datetime.time):
        return _stamp(datetime.datetime.combine(datetime.date(2000, 1, 1), time))
    return np.timedelta64(time) if isinstance(time, datetime.timedelta) else time


def _of_dates(array: NDArray[Any], are_gaps: bool) -> Floats:
    second = np.timedelta64(1, "s")
    if are_gaps and array.dtype.kind == "M":
        raise InputError("`gaps` does not apply to dates: leave it out", key="gaps")
    if are_gaps:
        return _summed(array / second)
    for n in np.flatnonzero(np.isnat(array))[:1]:
        raise InputError(f"`times.{n}` is missing (NaT): leave that packet out", key=f"times.{n}")
    seconds: Floats = (array - array[0]) / second
    return seconds


def _check_finite(numbers: Floats) -> None:
    for n in np.flatnonzero(~np.isfinite(numbers))[:1]:
        shown = "NaN" if np.isnan(numbers[n]) else numbers[n]
        raise InputError(f"`times.{n}` is {shown}, but must be finite", key=f"times.{n}")


def _summed(gaps: Floats) -> Floats:
    # Nothing comes before the first packet, so its entry may be the NaN that `diff` leaves.
    gaps = np.concatenate([[0.0], gaps[1:]])
    _check_finite(gaps)
    for n in np.flatnonzero(gaps < 0)[:1]:
        raise InputError(f"`times.{n}` is negative, but must be an inter-arrival time", key="times")
    # Whole picoseconds add up without rounding, which would hide the tick of the clock.
    seconds: Floats = np.rint(gaps * PICOSECONDS).cumsum() / PICOSECONDS
    return seconds


def _of_floats(array: NDArray[Any]) -> tuple[Floats, float]:
    """The times since the first, and the step to which they are still rounded.

    Seconds since 1970 are rounded to 0.24 µs, which hides that a clock ticks in microseconds. If
    every time is within that rounding of a decimal tick, it is put back on the tick.
    """
    numbers = floats("times", array, 1)
    _check_finite(numbers)
    step = float(np.spacing(np.abs(array).max() if array.dtype.kind == "f" else 1.0))
    # Such times keep their steps when the start is taken off them.
    if (
        step < EPOCH_STEP
        and not np.any(numbers % EPOCH_STEP)
        and np.any(numbers % (2 * EPOCH_STEP))
    ):
        step = EPOCH_STEP
    elapsed = numbers - numbers[0]
    if not 1 / PICOSECONDS < step < 1e200:
        return elapsed, 0.0
    ticks_in_one = 10.0 ** -math.ceil(math.log10(STEPS_IN_A_TICK * step))
    on_ticks = np.rint(elapsed * ticks_in_one) / ticks_in_one
    return (on_ticks, 0.0) if np.abs(on_ticks - elapsed).max() <= step else (elapsed, step)


def _doubts(seconds: Floats, step: float, dtype: object) -> list[Doubt]:
    mean_gap = np.ptp(seconds) / len(seconds)
    if not step > COARSE * mean_gap > 0:
        return []
    message = (
        f"as {dtype}, the times are rounded to {step:.2g} s, while packets are {mean_gap:.2g} s "
        "apart on average, so short bursts are distorted. Read them as integers or as datetime64"
    )
    return [("coarse-clock", message, f"{message} [coarse-clock]")]
