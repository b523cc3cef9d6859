"""The package in a process of its own: interrupts, the docs and the example."""

import doctest
import pkgutil
import re
import signal
import subprocess
import sys
from importlib import import_module
from pathlib import Path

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


def test_the_docstrings_and_the_readme_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [f"switchq.{module.name}" for module in pkgutil.iter_modules(switchq.__path__)]
    results = [doctest.testmod(import_module(name)) for name in ["switchq", *names]]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
    programs = re.findall(r"```python\n(.*?)```", (FOLDER / "README.md").read_text(), re.DOTALL)
    subprocess.run([sys.executable, "-c", "".join(programs)], check=True)
    assert (tmp_path / "loss.pdf").exists()


def test_the_example_draws_its_figure(tmp_path):
    subprocess.run([sys.executable, FOLDER / "examples/figure.py"], cwd=tmp_path, check=True)
    assert (tmp_path / "figure3.png").read_bytes().startswith(b"\x89PNG")
