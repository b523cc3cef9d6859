"""The package in a process of its own: interrupts, other processes, the docs and the examples."""

import doctest
import json
import multiprocessing
import pkgutil
import re
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pytest

import switchq

FOLDER = Path(__file__).parents[1]
# The signal comes from a Python thread, which can run only if the work has released the lock.
INTERRUPTED = """
import os, signal, threading, numpy, switchq
signal.signal(signal.SIGINT, signal.default_int_handler)
chain = numpy.full((6000, 6000), 1 / 6000) if "chain" in {call!r} else None
threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    switchq.{call}
except KeyboardInterrupt:
    print(switchq.markov.stationary([[1]]))
"""
ENDLESS = "methods='simulation', simulation={'slots': 1e12}"


@pytest.mark.parametrize(
    "call",
    [
        f"run('pim-switch', {ENDLESS})",
        f"size('voq-onoff', vary='load', target='mean_delay<=3', {ENDLESS})",
        "run('pim-switch', methods='published', ports=64, sweep={'buffer': range(20, 90)})",
        "markov.stationary(chain)",
    ],
)
def test_an_interrupt_ends_long_work_and_leaves_the_package_usable(call):
    script = [sys.executable, "-c", INTERRUPTED.format(call=call)]
    done = subprocess.run(script, capture_output=True, text=True, timeout=60, check=True)
    assert done.stdout == "[1.]\n"


def test_an_interrupt_ends_the_command():
    flags = "'--set', 'methods=simulation', '--set', 'simulation.slots=1e12'"
    script = f"import sys, switchq.__main__; sys.argv[1:] = ['run', 'pim-switch', {flags}]"
    script += INTERRUPTED.format(call="__main__.main()")
    done = subprocess.run([sys.executable, "-c", script], timeout=60, check=False)
    assert done.returncode == -signal.SIGINT


def test_an_event_cancels_work_on_another_thread():
    stop, endless = threading.Event(), {"methods": "simulation", "simulation": {"slots": 1e12}}
    with ThreadPoolExecutor() as pool:
        work = pool.submit(switchq.run, "pim-switch", cancel=stop, **endless)
        time.sleep(0.2)
        stop.set()
        assert work.exception(timeout=60).kind == "cancelled"


def test_fits_and_tables_go_to_another_process_and_back():
    random = np.random.default_rng(5)
    packets = {"times": random.exponential(2e-6, 4000).cumsum(), "sizes": [64, 512] * 2000}
    fitted = switchq.fit(**packets, slot_bytes=64, line_rate="2G")
    design = {"vary": "buffer", "target": "loss<=0.05", "units": fitted.units, **packets}
    calls = [
        (switchq.run, {"params": {**fitted}, "sweep": {"buffer": [9, 20]}, "title": "a=b, c"}),
        (switchq.run, {"metrics": "queue_law"}),
        (switchq.size, design),
    ]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for call, keys in calls:
            here, there = call("voq-onoff", **keys), pool.submit(call, "voq-onoff", **keys).result()
            assert (there.to_csv(), there.warnings) == (here.to_csv(), here.warnings)
            assert there.plot() == here.plot()
        with pytest.raises(switchq.InputError, match="`load` is 2"):
            pool.submit(switchq.run, "voq-onoff", load=2).result()


def test_the_docstrings_and_the_readme_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [f"switchq.{module.name}" for module in pkgutil.iter_modules(switchq.__path__)]
    results = [doctest.testmod(import_module(name)) for name in ["switchq", *names]]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
    programs = re.findall(r"```python\n(.*?)```", (FOLDER / "README.md").read_text(), re.DOTALL)
    # Dask is large, so its example runs only where it is installed.
    programs = [text for text in programs if "dask" not in text or find_spec("distributed")]
    subprocess.run([sys.executable, "-c", "".join(programs)], check=True)
    assert (tmp_path / "loss.pdf").exists()


def test_the_example_draws_its_figure(tmp_path):
    subprocess.run([sys.executable, FOLDER / "examples/figure.py"], cwd=tmp_path, check=True)
    assert (tmp_path / "figure3.png").read_bytes().startswith(b"\x89PNG")


# It runs until its bar has been drawn twice.
WITH_A_BAR = f"""
import IPython.display, types
shown, display = [], IPython.display.display
def counted(*data, **options):
    bar = display(*data, **options)
    shown.append(data[0])
    update = lambda new, **options: (shown.append(new), bar.update(new, **options))
    return types.SimpleNamespace(update=update)
IPython.display.display = counted
try:
    switchq.run('pim-switch', {ENDLESS}, cancel=types.SimpleNamespace(is_set=lambda: len(shown) > 1))
except switchq.SolverError:
    assert all("<progress" in bar["text/html"] and "steps" in bar["text/plain"] for bar in shown[:2])
"""


# Jupyter's own warnings are not this package's to mend.
@pytest.mark.filterwarnings("ignore")
def test_the_notebook_runs_and_long_work_shows_a_bar_that_goes_away(tmp_path):
    notebook = nbformat.read(FOLDER / "examples/tour.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(WITH_A_BAR))
    nbclient.execute(notebook, cwd=tmp_path, timeout=120)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    assert outputs[-1].output_type == "display_data" and "<progress" not in json.dumps(outputs)
