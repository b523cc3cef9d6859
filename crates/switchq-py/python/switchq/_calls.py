"""The four things that can be asked."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from . import _native, _scenario, _traffic
from ._errors import warn
from ._fit import Fit
from ._table import Table
from ._values import AnyPath, path, plain


def run(scenario: AnyPath, *, full: bool = False, jobs: int | None = None, **keys: Any) -> Table:
    """Runs every method at every point of a scenario.

    Args:
        scenario: A model's name, for its starter; a built-in scenario; or a TOML file.
        full: Apply the scenario's `[full]`, which holds the long simulations.
        jobs: The threads to use; by default one per core. Results do not depend on it.
        **keys: The scenario's keys. The dicts `params`, `sweep`, `link`, `simulation`, `units` and
            `plot` change the entries that they name, and `None` removes one. `methods`, `metrics`,
            `series` and `title` replace the scenario's. Any other keyword is a parameter.

    Raises:
        InputError: If a key is invalid anywhere, or the only point has no answer. In a sweep,
            a point without an answer keeps its row, with the reason under "note".
        SolverError: If a solver fails on the only point.

    >>> table = run("pim-switch", params={"ports": 4}, sweep={"load": [0.6, 0.8]}, methods="refined")
    >>> table.rows[0]["loss"] < 1e-7 < table.rows[1]["loss"]
    True
    """
    table = Table(_scenario.scenario(scenario, keys, full, jobs).run())
    warn(table.warnings)
    return table


def size(
    scenario: AnyPath,
    *,
    vary: str,
    target: str | None = None,
    minimize: str | None = None,
    range: Iterable[Any] | None = None,
    greatest: bool = False,
    full: bool = False,
    jobs: int | None = None,
    **keys: Any,
) -> Table:
    """Finds the value of one parameter that meets a target, at every point of a scenario.

    Without `methods` a design is exact, or else holds on the simulator. A target that is out of
    reach keeps its row, with the best that can be had under "note".

    Args:
        vary: The parameter: the greatest load is found, and of any other the least value.
        target: A bound such as "loss<=1e-9" or "throughput>=0.99".
        minimize: In place of a target, the metric that is to be least.
        range: The values to try: a pair with both ends included, or a `range`. Integers mean
            whole values.
        greatest: Find the greatest value that meets the target.
        scenario, full, jobs, **keys: As for `run`.

    >>> size("voq-onoff", params={"load": 0.8}, vary="buffer", target="loss<=1e-9").rows[0]["buffer"]
    79
    """
    question = _scenario.question(vary, target, minimize, range, greatest)
    table = Table(_scenario.scenario(scenario, keys, full, jobs).size(question))
    warn(table.warnings)
    return table


def fit(
    trace: AnyPath | None = None,
    *,
    times: ArrayLike | None = None,
    sizes: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    slot_bytes: int | None = None,
    line_rate: str | float | None = None,
    overhead: int | None = None,
    phases: int | str = 2,
    into: AnyPath | None = None,
    **reading: Any,
) -> Fit:
    """Fits a scenario's `sizes` and `arrivals` to measured traffic.

    Args:
        trace: A pcap, pcapng or text file, gzipped or not.
        times: In place of a file, the packets' times: seconds, or `datetime64` or `timedelta64`.
        sizes: Their bytes. Without `times`, only the law of the sizes is fitted.
        counts: With `sizes` alone, how often each occurs.
        slot_bytes: The bytes that the line sends in one slot.
        line_rate: Bits per second, as 1e9 or "10G". Sizes alone need none.
        overhead: The bytes that a packet takes beyond its size: 24 for a capture of Ethernet.
        phases: Those of the fitted process, from 1 to 8, or "auto".
        into: A scenario file to put the fit into. Its `[units]` stand in for a missing link.
        **reading: How to read a file, as the command's flags: `time_column="t"`, `sort=True`.

    >>> traffic = fit(times=[n / 1e3 for n in range(99)], sizes=[1000] * 99, slot_bytes=125,
    ...               line_rate="100M", phases=1)
    >>> traffic["sizes"], round(traffic.load, 9)
    ({'kind': 'fixed', 'size': 8}, 0.08)
    """
    source = _traffic.source(trace, times, sizes, counts, reading)
    link = _traffic.link(slot_bytes, line_rate, overhead)
    file = None if into is None else path("into", into)
    fitted = Fit(_native.fit(source, link, str(plain("phases", phases)).removesuffix(".0"), file))
    warn(fitted.warnings)
    return fitted


def replay(
    scenario: AnyPath,
    trace: AnyPath | None = None,
    *,
    times: ArrayLike | None = None,
    sizes: ArrayLike | None = None,
    slot_bytes: int | None = None,
    line_rate: str | float | None = None,
    overhead: int | None = None,
    full: bool = False,
    jobs: int | None = None,
    **keys: Any,
) -> Table:
    """As `run`, with one more row at each point: the same system on recorded packets.

    Args:
        trace, times, sizes, slot_bytes, line_rate, overhead: As for `fit`. The link is by default
            that of the scenario's `units`.
        scenario, full, jobs: As for `run`.
        **keys: The scenario's keys as for `run`, and how to read a file as for `fit`.
    """
    reading = {key: keys.pop(key) for key in _native.Source.options() if key in keys}
    source = _traffic.source(trace, times, sizes, None, reading)
    link = _traffic.link(slot_bytes, line_rate, overhead)
    table = Table(_scenario.scenario(scenario, keys, full, jobs).replay(source, link))
    warn(table.warnings)
    return table
