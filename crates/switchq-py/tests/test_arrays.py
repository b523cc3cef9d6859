"""Packets in arrays and data frames, against the command on a file of the same packets."""

import datetime
import json
import pickle
import warnings
from collections import Counter
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from test_scenarios import command

import switchq

# A slot is a quarter of the clock's tick, so a fit shows whether the tick was seen.
LINK = {"slot_bytes": 100, "line_rate": "3.2G"}
RANDOM = np.random.default_rng(3)
TICKS = RANDOM.exponential(3, 1500).cumsum().astype(np.int64)  # microseconds
SIZES = RANDOM.choice([100, 300, 1500], 1500, p=[0.5, 0.3, 0.2])
START = 1_760_000_000
STAMPS = np.datetime64(START, "s") + TICKS.astype("timedelta64[us]")
GAPS = np.diff(TICKS, prepend=0)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("trace") / "trace.csv"
    pd.DataFrame({"time_us": TICKS, "bytes": SIZES}).to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def expected(file):
    return switchq.fit(file, **LINK)


def codes(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return {each.message.code for each in caught}


@pytest.mark.parametrize(
    "keys",
    [
        {"times": TICKS, "time_unit": "us"},
        {"times": (START * 10**6 + TICKS).astype(np.uint64) * 1000, "time_unit": "ns"},
        {"times": START + TICKS / 1e6},
        {"times": (START + TICKS / 1e6) - START},
        {"times": START * 1e3 + TICKS / 1e3, "time_unit": "ms"},
        {"times": [START + Decimal(int(tick)) / 10**6 for tick in TICKS]},
        {"times": np.ma.array(STAMPS)},
        {"times": STAMPS.tolist()},
        {"times": (stamp.replace(tzinfo=datetime.timezone.utc) for stamp in STAMPS.tolist())},
        {"times": [stamp.time() for stamp in STAMPS.tolist()]},
        {"times": (STAMPS - STAMPS[0]).tolist()},
        {"times": list(pd.DatetimeIndex(STAMPS, tz="UTC"))},
        {"times": pl.Series(STAMPS).dt.replace_time_zone("UTC")},
        {"times": pl.Series(STAMPS).diff(), "gaps": True},
        {"times": pd.Series(TICKS / 1e6).diff(), "gaps": True},
        {"times": pd.Series(TICKS, dtype="Int64"), "time_unit": "us"},
        {"times": STAMPS, "sizes": SIZES // 100, "size_unit": 100},
    ],
)
def test_times_of_any_type_keep_the_tick_of_their_clock(keys, expected):
    assert any("[coarse-clock]" in line for line in expected.warnings)
    assert switchq.fit(**{"sizes": SIZES} | keys, **LINK) == expected


@pytest.mark.parametrize(
    ("frame", "keys"),
    [
        (pd.DataFrame({"No.": 1, "Time": TICKS / 1e6, "Length": SIZES, "Header length": 20}), {}),
        (pd.DataFrame({"size": SIZES}, index=STAMPS), {}),
        (pd.DataFrame({"iat_us": GAPS, "frame.len": SIZES}), {}),
        (
            pd.DataFrame(np.c_[SIZES, STAMPS.astype(int)]),
            {"time_column": 1, "size_column": 0, "time_unit": "us"},
        ),
        (pl.DataFrame({"seen": STAMPS, "bytes": SIZES}), {}),
        (
            pl.DataFrame({"Time (ms)": TICKS / 1e3, "len": SIZES, "ip_len": 1}),
            {"size_column": "len"},
        ),
        ({"t": STAMPS, "size": SIZES}, {}),
        (np.rec.fromarrays([TICKS * 1000, SIZES], names="ts_ns,size"), {}),
    ],
)
def test_a_frame_is_read_by_the_names_and_types_of_its_columns(frame, keys, expected):
    fitted = switchq.fit(frame, **keys, **LINK)
    assert fitted == expected and "times from '" in repr(fitted)


def test_sorting_keeps_each_size_with_its_time():
    distinct = TICKS + np.arange(len(TICKS))
    frame = pd.DataFrame({"time_us": distinct, "size": SIZES})
    keys = {"lines": 1, "granularity": 4, "metrics": "loss", **LINK}
    shuffled = switchq.replay("fdl-buffer", frame.sample(frac=1, random_state=1), sort=True, **keys)
    assert shuffled.rows == switchq.replay("fdl-buffer", frame, **keys).rows


@pytest.mark.parametrize(
    "keys",
    [
        {"sizes": pd.Series(SIZES).value_counts()},
        {"sizes": pd.DataFrame({"size": SIZES}).groupby("size").size()},
        {"sizes": pl.Series("size", SIZES).value_counts()},
        {"sizes": Counter(SIZES)},
        {"sizes": pd.Series(SIZES, name="size").sample(frac=1, random_state=1)},
        {"trace": pd.Series(SIZES, name="length").value_counts().reset_index()},
        {"trace": pd.DataFrame({"size": SIZES})},
    ],
)
def test_counted_sizes_are_not_taken_for_sizes(keys, expected):
    assert switchq.fit(**keys, slot_bytes=100) == {"sizes": expected["sizes"]}


def test_doubtful_times_are_warned_of():
    def fit(times, **keys):
        return codes(lambda: switchq.fit(times=times, sizes=SIZES, **keys, **LINK))

    assert "unit-assumed" in fit(TICKS) - fit(TICKS, time_unit="s") - fit(TICKS / 1e6)
    assert "unit-assumed" in codes(
        lambda: switchq.replay("voq-onoff", times=TICKS, sizes=SIZES, **LINK)
    )
    fine = 10 + np.random.default_rng(1).exponential(3e-6, len(SIZES)).cumsum()
    assert "coarse-clock" in fit(fine.astype(np.float32)) - fit(fine)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"times": np.ma.array(STAMPS, mask=SIZES > 100)}, "masked"),
        ({"times": pd.Series(STAMPS).where(np.arange(1500) != 7)}, r"`times.7` is missing"),
        ({"times": STAMPS.astype(str)}, "holds text"),
        ({"times": STAMPS, "time_unit": "us"}, "does not apply to dates"),
        ({"times": STAMPS, "gaps": True}, "does not apply to dates"),
        ({"times": [1, -1], "gaps": True}, "negative"),
        ({"times": STAMPS[::-1]}, "`sort=True`"),
        ({"times": pd.Series([2, 1]).sort_values(), "sizes": pd.Series([64, 99])}, "whole frame"),
        ({"trace": {"t": TICKS, "len": SIZES, "ip.len": SIZES}}, "`size_column`.*'len', 'ip.len'"),
        ({"trace": {"when": TICKS, "len": SIZES}}, "give `time_column`"),
        ({"trace": {"t": TICKS, "size_bits": SIZES}}, "not in bytes"),
        ({"trace": {"t": TICKS}, "time_column": "T"}, "one of 't'"),
    ],
)
def test_what_could_be_misread_is_refused(keys, words):
    with pytest.raises(switchq.InputError, match=words):
        switchq.fit(**keys, **LINK)


@pytest.mark.parametrize(
    ("model", "vary", "params"),
    [
        ("voq-onoff", "buffer", {"packets_per_flow": 2}),
        ("pim-switch", "buffer", {"ports": 2, "scheduler": "output-queued"}),
        ("fdl-buffer", "lines", {"granularity": 2}),
    ],
)
def test_each_model_is_replayed_and_sized_on_a_trace_as_by_the_command(model, vary, params, file):
    flags = [f"--set={key}={value}" for key, value in params.items()]
    flags += ["--slot-bytes=100", "--line-rate=3.2G", "--format=json"]
    question = {"vary": vary, "target": "loss<=0.05"}
    replayed = json.loads(command("replay", model, file, *flags).stdout)
    asking = [f"--{key}={value}" for key, value in question.items()]
    sized = json.loads(command("size", model, "--trace", file, *asking, *flags).stdout)
    assert [row["method"] for row in replayed + sized] == ["replay"] * 2 and sized[0][vary] > 0
    for packets in [
        {"trace": file},
        {"trace": pl.DataFrame({"time": STAMPS, "size": SIZES})},
        {"times": TICKS, "sizes": SIZES, "time_unit": "us"},
    ]:
        assert switchq.replay(model, **packets, **params, **LINK).rows == replayed
        assert switchq.size(model, **packets, **question, **params, **LINK).rows == sized


@pytest.mark.parametrize("model", switchq.models())
def test_a_fit_in_a_call_is_the_fit_in_a_file(model, file, tmp_path):
    scenario = tmp_path / "scenario.toml"
    scenario.write_text(switchq.show(model))
    fitted = pickle.loads(pickle.dumps(switchq.fit(file, phases=1, into=scenario, **LINK)))
    keys = {"methods": "simulation", "simulation": {"slots": 2000}}
    from_file = switchq.run(scenario, **keys)
    for table in [switchq.run(model, params=fitted, **keys), switchq.run(model, **fitted, **keys)]:
        assert table.rows == from_file.rows
        assert any(str(file) in line and "[fitted-traffic]" in line for line in table.warnings)


def test_a_part_of_a_fit_is_taken_as_it_is_and_still_warned_of(expected):
    keys = {"buffer": None, "metrics": ["throughput", "mean_delay_seconds"]}
    whole = switchq.run("voq-onoff", params=expected, **keys)
    part = switchq.run("voq-onoff", arrivals=expected["arrivals"], **keys)
    assert whole[0]["throughput"] == pytest.approx(expected.load)
    assert part[0]["throughput"] == pytest.approx(
        expected.statistics["arrivals per slot"]["fitted"]
    )
    assert any("only a part" in line for line in part.warnings)
