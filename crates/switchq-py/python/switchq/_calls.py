"""The four things that can be asked."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from . import _native, _scenario, _traffic
from ._errors import Doubt, warn
from ._fit import Fit
from ._progress import Signal, observing
from ._table import Table
from ._values import AnyPath, path, plain


def run(
    scenario: AnyPath,
    *,
    full: bool = False,
    jobs: int | None = None,
    cancel: Signal | None = None,
    **keys: Any,
) -> Table:
    """Runs every method at every point of a scenario.

    Args:
        scenario: A model's name, for its starter; a built-in scenario; or a TOML file.
        full: Apply the scenario's `[full]`, which holds the long simulations.
        jobs: The threads to use; by default one per core. Results do not depend on it.
        cancel: A `threading.Event`. Setting it stops the work, also on a thread that Ctrl-C
            does not reach.
        **keys: The scenario's keys. The dicts `params`, `sweep`, `link`, `simulation`, `units` and
            `plot` change the entries that they name, and `None` removes one. `methods`, `metrics`,
            `series` and `title` replace the scenario's. Any other keyword is a parameter.

    Raises:
        InputError: If a key is invalid anywhere, or the only point has no answer. In a sweep,
            a point without an answer keeps its row, with the reason under "note".
        SolverError: If a solver fails on the only point, or the work is cancelled.

    >>> table = run("pim-switch", params={"ports": 4}, sweep={"load": [0.6, 0.8]}, methods="refined")
    >>> table.rows[0]["loss"] < 1e-7 < table.rows[1]["loss"]
    True
    """
    loaded = _scenario.scenario(scenario, keys, full, jobs)
    with observing(cancel) as observer:
        warn([loaded.forecast(None)])
        table = loaded.run(observer)
    warn(table.warnings())
    return Table(table, table.warnings())


def size(
    scenario: AnyPath,
    *,
    vary: str,
    target: str | None = None,
    minimize: str | None = None,
    range: Iterable[Any] | None = None,
    greatest: bool = False,
    trace: Any = None,
    times: ArrayLike | None = None,
    full: bool = False,
    jobs: int | None = None,
    cancel: Signal | None = None,
    **keys: Any,
) -> Table:
    """Finds the value of one parameter that meets a target, at every point of a scenario.

    Without `methods` a design is exact, or else holds on the simulator. A target that is out of
    reach keeps its row, with the best that can be had under "note".

    With `trace` or `times`, the design is found on those packets themselves, in rows of the method
    "replay". It is what the worst fifth of the trace needs, and there is none with fewer than 10
    episodes of loss behind it. Each of the `methods` adds a row for the scenario's own traffic.

    Args:
        vary: The parameter: the greatest load is found, and of any other the least value.
        target: A bound such as "loss<=1e-9", "throughput>=0.99" or "p99.9<=2us".
        minimize: In place of a target, the metric that is to be least.
        range: The values to try: a pair with both ends included, or a `range`. Integers mean
            whole values.
        greatest: Find the greatest value that meets the target.
        trace, times: As for `replay`. With them come `sizes`, the link, and how to read the trace.
        scenario, full, jobs, cancel, **keys: As for `run`.

    >>> size("voq-onoff", params={"load": 0.8}, vary="buffer", target="loss<=1e-9").rows[0]["buffer"]
    79
    """
    question = _scenario.question(vary, target, minimize, range, greatest)
    if trace is None and times is None:
        loaded = _scenario.scenario(scenario, keys, full, jobs)
        with observing(cancel) as observer:
            warn([loaded.forecast(question)])
            table = loaded.size(question, observer)
        doubts: list[Doubt | None] = [*table.warnings()]
    else:
        # Without `times`, `sizes` is the parameter of that name.
        sizes = None if times is None else keys.pop("sizes", None)
        traffic = _traffic.traffic(trace, times, sizes, None, _taken(keys, _traffic.READING))
        link = _traffic.link(**_taken(keys, _traffic.LINK))
        loaded = _scenario.scenario(scenario, keys, full, jobs)
        with observing(cancel) as observer:
            table, doubt = loaded.size_on_trace(question, traffic.source, link, observer)
        doubts = [*table.warnings(), *traffic.doubts, doubt]
    warn(doubts)
    return Table(table, doubts)


def fit(
    trace: Any = None,
    *,
    times: ArrayLike | None = None,
    sizes: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    slot_bytes: int | None = None,
    line_rate: str | float | None = None,
    overhead: int | None = None,
    phases: int | str = 2,
    into: AnyPath | None = None,
    cancel: Signal | None = None,
    **reading: Any,
) -> Fit:
    """Fits a scenario's `sizes` and `arrivals` to measured traffic.

    Args:
        trace: A pcap, pcapng or text file, gzipped or not; or a data frame, whose columns are found
            by their names.
        times: In place of `trace`, the packets' times: dates, durations, or numbers of seconds.
        sizes: Their bytes. Without `times`, only the distribution of the sizes is fitted, and they
            may also be what `value_counts()` gives.
        counts: With `sizes` alone, how often each occurs.
        slot_bytes: The bytes that the line sends in one slot.
        line_rate: Bits per second, as 1e9 or "10G". Sizes alone need none.
        overhead: The bytes that a packet takes beyond its size: 24 for a capture of Ethernet.
        phases: Those of the fitted process, from 1 to 8, or "auto".
        into: A scenario file to put the fit into. Its `[units]` stand in for a missing link.
        cancel: As for `run`.
        **reading: How to read the trace, as the command's flags: `time_column="t"`, `sort=True`.
            Arrays take `time_unit`, `size_unit`, `gaps` and `sort`.

    >>> traffic = fit(times=[n / 1e3 for n in range(99)], sizes=[1000] * 99, slot_bytes=125,
    ...               line_rate="100M", phases=1)
    >>> traffic["sizes"], round(traffic.load, 9)
    ({'kind': 'fixed', 'size': 8}, 0.08)
    """
    traffic = _traffic.traffic(trace, times, sizes, counts, reading)
    link = _traffic.link(slot_bytes, line_rate, overhead)
    file = None if into is None else path("into", into)
    count = str(plain("phases", phases)).removesuffix(".0")
    with observing(cancel) as observer:
        fitted, doubts = _native.fit(traffic.source, traffic.columns, link, count, file, observer)
    warn(traffic.doubts + doubts)
    return Fit(fitted, traffic.doubts + doubts)


def replay(
    scenario: AnyPath,
    trace: Any = None,
    *,
    times: ArrayLike | None = None,
    sizes: ArrayLike | None = None,
    slot_bytes: int | None = None,
    line_rate: str | float | None = None,
    overhead: int | None = None,
    full: bool = False,
    jobs: int | None = None,
    cancel: Signal | None = None,
    **keys: Any,
) -> Table:
    """The system on recorded packets, in a row of the method "replay" at each point.

    For comparison, each of the `methods` puts a row for the scenario's own traffic before it. A call
    that gives `arrivals` or a fit, which a replay has no use for, gets such a row without `methods`.

    Args:
        trace, times, sizes, slot_bytes, line_rate, overhead: As for `fit`. The link is by default
            that of the scenario's `units`.
        scenario, full, jobs, cancel: As for `run`.
        **keys: The scenario's keys as for `run`, and how to read the trace as for `fit`.
    """
    traffic = _traffic.traffic(trace, times, sizes, None, _taken(keys, _traffic.READING))
    link = _traffic.link(slot_bytes, line_rate, overhead)
    loaded = _scenario.scenario(scenario, keys, full, jobs)
    compares = _scenario.parameters(keys).get("arrivals") is not None
    with observing(cancel) as observer:
        table, doubt = loaded.replay(traffic.source, link, compares, observer)
    doubts = [*table.warnings(), *traffic.doubts, doubt]
    warn(doubts)
    return Table(table, doubts)


def _taken(keys: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Takes the entries of these `names` out of `keys`."""
    return {name: keys.pop(name) for name in names if name in keys}
