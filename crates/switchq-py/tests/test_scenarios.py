"""`run`, `size` and tables, against the command and against closed forms."""

import itertools
import json
import pickle
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import switchq


def command(*arguments):
    program = Path(sys.executable).with_name("switchq")
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=False)


@pytest.mark.parametrize("model", switchq.models().values(), ids=lambda model: model.name)
def test_every_starter_gives_the_rows_and_warnings_of_the_command(model):
    done = command("run", model.name, "--format", "json")
    with pytest.warns(switchq.SwitchqWarning) as caught:
        table = switchq.run(model.name)
    assert table.rows == json.loads(done.stdout)
    assert [f"warning: {each.message}" for each in caught] == done.stderr.splitlines()
    assert (caught[-1].message.code, caught[-1].filename) == ("from-starter", __file__)
    assert table.rows[0]["method"] in model.methods


def test_a_law_is_an_array_with_the_closed_form():
    # Bernoulli arrivals at a geometric server leave a geometric queue.
    params = {"load": 0.5, "service": 0.8, "mean_burst": None, "buffer": None}
    row = switchq.run("voq-onoff", params=params, metrics=("queue_law",)).rows[0]
    ratio = 0.5 * 0.2 / (0.8 * 0.5)
    np.testing.assert_allclose(row["queue_law"][:25], (1 - ratio) * ratio ** np.arange(25), 1e-12)
    laws = switchq.run("wdm-photonic", metrics="output_queue_law").rows[0]["output_queue_law"]
    assert [law.sum() for law in laws] == pytest.approx([1] * 4)


@pytest.mark.parametrize(
    "buffers",
    [
        (2, 4, 6),
        range(2, 7, 2),
        np.array([6, 5, 4, 3, 2], dtype=np.uint8)[::-2],
        np.linspace(2, 6, 3, dtype=np.float32),
        pd.Series([2, 4, 6]),
        iter([np.int64(2), np.array(4), Fraction(6)]),
        {"from": 2, "to": np.int32(6), "step": 2},
    ],
)
def test_any_kind_of_sequence_is_a_sweep(buffers):
    found = switchq.run("voq-onoff", params={"load": np.float32(0.7)}, sweep={"buffer": buffers})
    assert found.rows == switchq.run("voq-onoff", load=0.7, sweep={"buffer": [2, 4, 6]}).rows


def test_a_matrix_is_read_by_rows_in_any_layout():
    moves = np.array([[0.9, 0.1], [0.3, 0.7]])
    for matrix in [np.asfortranarray(moves), pd.DataFrame(moves)]:
        arrivals = {"kind": "mmbp", "transitions": matrix, "rates": np.array([0.2, 0.6])}
        row = switchq.run("voq-onoff", params={"arrivals": arrivals, "buffer": None}).rows[0]
        assert row["throughput"] == pytest.approx(0.75 * 0.2 + 0.25 * 0.6)


def test_series_and_links_are_keywords_too(tmp_path):
    file = tmp_path / "my scenario.toml"
    file.write_text(switchq.models()["voq-onoff"].starter)
    series = [{"label": "short", "params": {"mean_burst": 4}}, {"label": "long"}]
    link = {"buffer": {"ports": 2}}
    table = switchq.run(file, series=series, link=link, params={"mean_burst": 16}, jobs=np.int8(1))
    alone = [switchq.run(file, mean_burst=burst, buffer=16).rows[0] for burst in (4, 16)]
    assert [row["loss"] for row in table] == [row["loss"] for row in alone]


@pytest.mark.parametrize("span", [(1, 250), range(1, 251), np.array([1, 250])])
def test_a_design_is_the_best_of_the_sweep(span):
    keys = {"params": {"sizes": {"kind": "fixed", "size": 100}, "lines": 20}, "metrics": "loss"}
    sweep = switchq.run("fdl-buffer", sweep={"granularity": range(1, 251)}, **keys)
    design = switchq.size("fdl-buffer", vary="granularity", minimize="loss", range=span, **keys)
    assert design.rows == [min(sweep.rows, key=lambda row: row["loss"])]


def test_a_table_goes_to_pandas_a_notebook_and_a_file(tmp_path, monkeypatch):
    series = [{"label": "<script>\x7f'\"\n"}]
    keys = {"methods": ["exact", "simulation"], "simulation": {"slots": 1e4}, "series": series}
    table = switchq.run("voq-onoff", sweep={"buffer": [2, 4]}, metrics="loss", **keys)
    frame = table.to_pandas()
    assert list(frame) == ["series", "buffer", "method", "loss", "loss_low", "loss_high"]
    assert list(frame.loss_low.isna()) == [True, False] * 2
    assert frame.series[0] == series[0]["label"]
    assert "&lt;script&gt;" in table._repr_html_() and "<script" not in table._repr_html_()
    assert repr(table).split()[:4] == ["series", "buffer", "method", "loss"]
    assert table.plot(tmp_path / "a.png")._repr_svg_().startswith("<svg")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        table.to_pandas()


def test_an_error_has_the_message_of_the_command():
    done = command("run", "pim-switch", "--set", "params.ports=0")
    with pytest.raises(ValueError) as caught:
        switchq.run("pim-switch", params={"ports": 0})
    assert (done.returncode, done.stderr) == (2, f"error: {caught.value}\n")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), copy.kind, copy.key) == (switchq.InputError, "invalid", "ports")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"params": {"laod": 0.5}}, "did you mean `load`"),
        ({"params": {"load": float("nan")}}, "`load` is NaN"),
        ({"params": {"load": 1j}}, "`params.load` is 1j"),
        ({"params": {"buffer": 10**30}}, "`buffer` is"),
        ({"params": {"buffer": True}}, "`buffer` is true"),
        ({"params": [1]}, "must be a dict"),
        ({"sweep": {"load": [0.1, None]}}, "`sweep.load.1` is None"),
        ({"sweep": {"load": np.ma.array([0.1, 0.2], mask=[0, 1])}}, "masked"),
        ({"sweep": {"buffer": itertools.count(1)}}, "more than 1000000 entries"),
        ({"jobs": -1}, "`jobs` is -1, .* None for every core"),
        ({"simulation": {"slots": 1e4, "arrivals": 1e4}}, "both `slots` and `arrivals`"),
        ({"cancel": True}, "threading.Event"),
        ({"methods": "exakt"}, "did you mean `exact`"),
    ],
)
def test_bad_input_is_a_value_error_that_names_it(keys, words):
    with pytest.raises(switchq.InputError, match=words):
        switchq.run("voq-onoff", **keys)


@pytest.mark.parametrize(
    "question",
    [
        {},
        {"target": "loss<1"},
        {"target": "loss<=1", "minimize": "loss"},
        {"minimize": "loss", "range": range(1, 9, 2)},
        {"minimize": "loss", "range": (1, 2, 3)},
    ],
)
def test_a_bad_question_is_refused(question):
    with pytest.raises(switchq.InputError):
        switchq.size("voq-onoff", vary="buffer", **question)


def test_a_table_is_indexed_by_column_and_by_row():
    keys = {"methods": ["exact", "simulation"], "simulation": {"slots": 1e4}, "metrics": "loss"}
    table = switchq.run("voq-onoff", sweep={"buffer": [2, 4]}, **keys)
    assert (table["buffer"].tolist(), table["buffer"].dtype.kind) == ([2, 2, 4, 4], "i")
    exact = table["method"] == "exact"
    assert table["loss"][exact].tolist() == [table[0]["loss"], table[-2]["loss"]]
    assert (np.isnan(table["loss_low"]) == exact).all()
    assert table[1:] == table.rows[1:] and "loss" in table and table[0] in table
    with pytest.raises(KeyError, match="buffer, method, loss"):
        table["los"]


def test_a_sweep_loses_its_rounding_errors_but_no_digit():
    loads = [*np.arange(0.5, 0.75, 0.1), *np.arange(0.01, 0.8, 0.01)[-2:], 1 / 3, 0.7 + 1e-11]
    table = switchq.run("voq-onoff", sweep={"load": loads}, metrics="loss")
    assert table["load"].tolist() == [0.5, 0.6, 0.7, 0.78, 0.79, 1 / 3, 0.7 + 1e-11]
    series = [{"sweep": {"load": [0.1 * 7]}}]
    assert switchq.run("voq-onoff", series=series, metrics="loss")["load"].tolist() == [0.7]


def test_infinity_is_an_unlimited_buffer_and_a_row_of_a_frame_is_parameters():
    row = pd.DataFrame({"load": [0.5], "buffer": [np.inf]}).iloc[0]
    unlimited = switchq.run("voq-onoff", load=0.5, buffer=None)
    assert switchq.run("voq-onoff", params=row).rows == unlimited.rows


def test_show_gives_the_text_of_the_command():
    text = switchq.show("fdl-buffer-fig3")
    assert text == command("show", "fdl-buffer-fig3").stdout == repr(text) + "\n"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: switchq.fit(sizes=[64]), "`slot_bytes` is missing"),
        (lambda: switchq.fit(times=range(99), slot_bytes=64), "`line_rate` is missing"),
        (lambda: switchq.fit(sizes=[64], slot_bytes=64, phases=0), "`phases` is 0"),
        (lambda: switchq.run("voq-onoff", load=2), "load=2: `load` is 2"),
        (lambda: switchq.run("voq-onoff", line_rate="4G"), 'units={"line_rate": ...}'),
        (lambda: switchq.run("voq"), "switchq.models()"),
        (lambda: switchq.size("voq-onoff", vary="x", target="loss<=1"), '`vary` is "x"'),
        (
            lambda: switchq.size("voq-onoff", vary="threshold", target="loss<=1"),
            "`range` is missing",
        ),
        (lambda: switchq.run("voq-onoff", sweep={"load": [0.5]}).plot("a.gif"), "`path` is a.gif"),
    ],
)
def test_messages_name_keywords_and_no_flags(call, words):
    with pytest.raises(switchq.InputError, match=re.escape(words)) as caught:
        call()
    assert "--" not in f"{caught.value} {caught.value.key}"


def test_a_warning_has_the_code_of_the_library_and_advises_a_call():
    keys = {"ports": 4, "methods": "refined", "series": [{"label": "[not-a-code] `--label`"}]}
    with pytest.warns(switchq.SwitchqWarning) as caught:
        switchq.size("pim-switch", vary="buffer", target="loss<=1e-6", range=(1, 50), **keys)
    by_code = {each.message.code: each.message for each in caught}
    assert set(by_code) == {"approximation", "approximate-design", "from-starter"}
    advice = pickle.loads(pickle.dumps(by_code["approximate-design"]))
    call = "size(..., methods='splitting', vary='buffer', target='loss<=1e-6', range=(1, 50))"
    assert call in str(advice) and "`--label`" in str(advice)
    assert advice.code == "approximate-design"
