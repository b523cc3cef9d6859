"""What goes on beside long work: a bar in a notebook, and a look at whether to stop."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Any, Protocol

from ._errors import SolverError, refusal

# In seconds. Work that ends sooner shows no bar, and the bar is redrawn no more often.
FIRST_BAR = 1.0
REDRAW = 0.25


class Signal(Protocol):
    """A `threading.Event`, or its like from `multiprocessing` or Dask."""

    def is_set(self) -> bool: ...


class Observer:
    """Is called now and then while the library works."""

    def __init__(self, cancel: Signal | None) -> None:
        if cancel is not None and not hasattr(cancel, "is_set"):
            raise refusal("cancel", cancel, "a threading.Event")
        self._cancel = cancel
        self._start = time.monotonic()
        self._next_bar = self._start + FIRST_BAR
        self._display = _notebook_display()
        self._bar: Any = None

    def __call__(self, stage: str, done: int, total: int, steps: int) -> None:
        self.check()
        now = time.monotonic()
        if self._display is None or now < self._next_bar:
            return
        self._next_bar = now + REDRAW
        rows = f"{done} of {total} rows" if total > 1 else ""
        parts = [stage, rows, f"{steps:,} steps" if steps else "", f"{now - self._start:.0f} s"]
        words = ", ".join(part for part in parts if part)
        # Without a value, the browser shows a bar that only says that work goes on.
        extent = f' value="{done}" max="{total}"' if total > 1 else ""
        shown = {"text/html": f"<progress{extent}></progress> {escape(words)}", "text/plain": words}
        if self._bar is None:
            self._bar = self._display(shown, raw=True, display_id=True)
        else:
            self._bar.update(shown, raw=True)

    def check(self) -> None:
        """Raises the error of cancelled work, if it is."""
        if self._cancel is not None and self._cancel.is_set():
            raise SolverError("the work was cancelled", kind="cancelled")

    def clear(self) -> None:
        """Takes the bar away."""
        if self._bar is not None:
            self._bar.update({"text/html": "", "text/plain": ""}, raw=True)


@contextmanager
def observing(cancel: Signal | None) -> Iterator[Observer]:
    """An observer for one piece of work."""
    observer = Observer(cancel)
    observer.check()
    try:
        yield observer
    finally:
        observer.clear()


def _notebook_display() -> Any:
    """IPython's `display`, if this is the thread that runs a notebook's cells."""
    ipython = sys.modules.get("IPython")
    if ipython is None or threading.current_thread() is not threading.main_thread():
        return None
    return ipython.display.display if hasattr(ipython.get_ipython(), "kernel") else None
