"""Loss, delay and dimensioning of packet switches and optical buffers.

`models` lists what there is, and `show` prints a scenario. `run` solves a scenario, `size` finds the
design that meets a target, `replay` runs the system on a trace, and `fit` turns a trace into a
scenario's traffic. `switchq.markov` has the solvers for chains of your own.

>>> import switchq
>>> table = switchq.run("voq-onoff", sweep={"buffer": [10, 20]}, metrics="loss")
>>> [row["buffer"] for row in table.rows]
[10, 20]
"""

from . import _native, markov
from ._calls import fit, replay, run, size
from ._errors import InputError, SolverError, SwitchqError, SwitchqWarning
from ._fit import Fit
from ._models import Model, models, show
from ._picture import Picture
from ._table import Table

__version__: str = _native.VERSION

__all__ = [
    "Fit",
    "InputError",
    "Model",
    "Picture",
    "SolverError",
    "SwitchqError",
    "SwitchqWarning",
    "Table",
    "fit",
    "markov",
    "models",
    "replay",
    "run",
    "show",
    "size",
]
