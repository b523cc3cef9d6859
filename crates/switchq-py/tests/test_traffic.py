"""`fit` and `replay`, from files and from arrays."""

import numpy as np
import pandas as pd
import pytest

import switchq

LINK = {"slot_bytes": 100, "line_rate": 8e8}  # a slot is a microsecond
RANDOM = np.random.default_rng(7)
MICROSECONDS = RANDOM.geometric(0.05, 3000).cumsum()
SIZES = RANDOM.choice([100, 1000], 3000)


def test_arrays_of_any_kind_fit_as_the_file_does(tmp_path):
    file = tmp_path / "trace.csv"
    file.write_text("".join(f"{size},{t}\n" for t, size in zip(MICROSECONDS, SIZES, strict=True)))
    expected = switchq.fit(file, time_column=2, size_column=1, time_unit="us", **LINK)
    rate = 2999 / (MICROSECONDS[-1] - MICROSECONDS[0])
    assert expected.load == pytest.approx(rate * SIZES.mean() / 100)
    stamps = np.datetime64("2026-01-01", "ns") + MICROSECONDS.astype("timedelta64[us]")
    both = np.column_stack([MICROSECONDS / 1e6, SIZES])
    for times, sizes in [
        (both[:, 0], both[:, 1]),
        (tuple(MICROSECONDS / 1e6), SIZES.astype(">u2")),
        (stamps, list(SIZES)),
        (pd.Series(stamps).dt.tz_localize("UTC"), pd.Series(SIZES)),
    ]:
        assert switchq.fit(times=times, sizes=sizes, **LINK) == expected


def test_sizes_alone_give_their_law():
    law = {"sizes": {"kind": "table", "sizes": [1, 2], "weights": [1, 2]}}
    assert switchq.fit(sizes=[64, 101, 200], slot_bytes=100) == law
    assert switchq.fit(sizes=range(100, 201, 100), counts=(1, 2), slot_bytes=100) == law


def test_a_fit_goes_into_a_file_or_a_call_alike(tmp_path):
    file, packets = tmp_path / "port.toml", {"times": MICROSECONDS / 1e6, "sizes": SIZES}
    file.write_text(switchq.models()["fdl-buffer"].starter)
    with pytest.warns(switchq.SwitchqWarning, match="replaced"):
        fitted = switchq.fit(**packets, **LINK, into=file)
    in_memory = switchq.run("fdl-buffer", params=fitted, units=fitted.units)
    assert in_memory.rows == switchq.run(file).rows
    fitted.plot(tmp_path / "fit.pdf")
    assert (tmp_path / "fit.pdf").read_bytes().startswith(b"%PDF")

    lost, free = 0, 0
    for time, size in zip(MICROSECONDS, SIZES // 100, strict=True):
        lost, free = (lost + 1, free) if time < free else (lost, time + size)
    assert switchq.replay(file, **packets, lines=0).rows[-1]["loss"] == pytest.approx(lost / 3000)
    np.savetxt(trace := tmp_path / "trace.txt", np.column_stack([MICROSECONDS, SIZES]), fmt="%d")
    replayed = switchq.replay(file, trace, time_unit="us", lines=0)
    assert replayed.rows[-1]["loss"] == pytest.approx(lost / 3000)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "either the path"),
        ({"trace": "absent.pcap"}, "absent.pcap"),
        ({"trace": np.arange(3)}, "a string or a path"),
        ({"trace": "a", "time_unit": "h"}, "time_unit"),
        ({"trace": "a", "sorted": True}, "sorted"),
        ({"times": [0, 2, 1]}, "index 2"),
        ({"times": [0, np.nan]}, "NaN"),
        ({"times": [0, 1], "sizes": [64]}, "2 times, but 1 sizes"),
        ({"times": [0, 1], "sizes": [64, -1]}, "`sizes.1` is -1"),
        ({"times": [0, 1], "sizes": [64, 1.5]}, "`sizes.1` is 1.5"),
        ({"times": [0, 1]}, "at least 11 packets"),
        ({"times": [0, 1], "time_unit": "h"}, "`time_unit` is 'h'"),
        ({"times": [0, 1], "mtu": 1500}, "`mtu` does not apply"),
        ({"times": [[0, 1]]}, "shape"),
        ({"times": []}, "packet"),
        ({"sizes": [64], "counts": [1, 2]}, "2 counts"),
        ({"sizes": [64], "slot_bytes": -1}, "`slot_bytes` is -1"),
        ({"sizes": [64], "line_rate": "fast"}, "`line_rate` is fast"),
        ({"sizes": [64], "phases": 9}, "from 1 to 8"),
    ],
)
def test_bad_traffic_is_refused_by_name(keys, words):
    with pytest.raises(switchq.InputError, match=words):
        switchq.fit(**LINK | keys)
