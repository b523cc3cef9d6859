"""What `plot` puts into the axes of matplotlib, against the table's own numbers."""

import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import switchq


@pytest.fixture(scope="module")
def table():
    return switchq.run(
        "voq-onoff",
        sweep={"load": [0.5, 0.7], "buffer": [2, 5, 60]},
        methods=["exact", "simulation"],
        simulation={"slots": 2e4},
        units={"slot_bytes": 64, "line_rate": "10G"},
    )


def test_analyses_are_lines_and_simulations_have_their_intervals(table):
    ax = Figure().subplots()
    assert table.plot(ax=ax) is ax
    assert (ax.get_yscale(), ax.get_ylabel()) == ("log", "Cell loss probability")
    drawn = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    assert len(drawn) == len(ax.get_legend().texts) == 4
    exact, simulated = (
        (table["load"] == 0.7) & (table["method"] == method) for method in ("exact", "simulation")
    )
    line = drawn["load = 0.7, exact"]
    assert_allclose(line.get_xydata(), np.c_[table["buffer"], table["loss"]][exact])
    points, _, (bars,) = drawn["load = 0.7, simulation"]
    assert (points.get_linestyle(), points.get_color()) == ("None", line.get_color())
    ends = [segment[:, 1] for segment in bars.get_segments()[:2]]
    assert_allclose(ends, np.c_[table["loss_low"], table["loss_high"]][simulated][:2])
    # The largest buffer lost nothing, so only its upper bound is drawn.
    bound = [[60, table["loss_high"][simulated][2]]]
    assert any(each.get_xydata().tolist() == bound for each in ax.lines)


def test_other_axes_keep_the_units_of_the_table(table):
    ax = table.plot(ax=Figure().subplots(), x="load", y="mean_delay_seconds", lw=3, c="red")
    first = (table["buffer"] == 2) & (table["method"] == "exact")
    assert_allclose(ax.lines[0].get_ydata(), table["mean_delay_seconds"][first])
    assert ax.get_ylabel().endswith("(s)") and "load" in ax.get_xlabel()
    assert (ax.get_yscale(), ax.lines[0].get_linewidth(), ax.lines[0].get_color()) == (
        "linear",
        3,
        "red",
    )
    assert "Offered load" in table.plot(x="load", y="mean_delay").svg


def test_a_second_table_gets_colours_and_a_label_of_its_own(tmp_path):
    ax = Figure().subplots()
    for burst in (4, 16):
        sweep = switchq.run("voq-onoff", mean_burst=burst, sweep={"buffer": [2, 9]}, title="$x^$")
        sweep.plot(ax=ax, label=f"bursts of {burst}")
    assert ax.get_legend_handles_labels()[1] == ["bursts of 4", "bursts of 16"]
    assert ax.lines[0].get_color() != ax.lines[1].get_color()
    ax.figure.savefig(tmp_path / "a.png")


def test_each_kind_of_metric_needs_its_own_axes(table):
    axes = table.plot(ax=Figure().subplots(2), y=["loss", "mean_delay"])
    assert [ax.get_yscale() for ax in axes] == ["log", "linear"]
    for keys, words in [
        ({"ax": axes[0], "y": ["loss", "mean_delay"]}, "2 kinds"),
        ({"ax": axes[0], "y": "los"}, "`y` is 'los'"),
        ({"ax": axes[0], "x": "ports"}, "`load`, `buffer`"),
        ({"ax": axes[0], "path": "a.png"}, "either"),
        ({"ax": axes[0].figure}, "axes of matplotlib"),
        ({"color": "red"}, "needs `ax`"),
    ]:
        with pytest.raises(switchq.InputError, match=words):
            table.plot(**keys)


def test_a_file_is_drawn_without_matplotlib(tmp_path):
    script = "import sys; sys.modules['matplotlib'] = None; import switchq; "
    script += "switchq.run('voq-onoff', sweep={'buffer': [2, 9]}).plot('a.svg')"
    subprocess.run([sys.executable, "-W", "ignore", "-c", script], cwd=tmp_path, check=True)
    assert "<polyline" in (tmp_path / "a.svg").read_text()
