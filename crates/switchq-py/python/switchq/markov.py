"""Stationary laws of discrete-time chains, with every entry to nearly full relative accuracy.

Matrices are row-stochastic: entry (i, j) is the chance of going from i to j. A quasi-birth-death
chain (QBD) has a level and a phase. Its blocks `down`, `local` and `up` hold the moves to the level
below, within the level, and to the level above, and sum to a stochastic matrix.

Several closed classes, an unstable QBD, or rows that miss 1 by more than 1e-9 raise `InputError`.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._errors import InputError
from ._values import Floats, floats, whole

__all__ = ["Qbd", "finite_qbd", "level_dependent_qbd", "qbd", "stationary"]

_MAX_LEVEL = 2**63


def stationary(matrix: ArrayLike) -> Floats:
    """The stationary law, by the elimination of Grassmann, Taksar and Heyman.

    >>> stationary([[1, 1e-17], [3e-17, 1]])
    array([0.75, 0.25])
    """
    return _native.stationary(floats("matrix", matrix, 2))


class Qbd:
    """A solved QBD with infinitely many levels, from `qbd`.

    Attributes:
        r: R, with `level(n + 1) == level(n) @ r`.
        g: G, the law of the phase on first reaching the level below.
    """

    def __init__(self, solved: _native.Qbd, bottom: Floats) -> None:
        self._solved = solved
        self._bottom = bottom
        self.r: Floats = solved.r()
        self.g: Floats = solved.g()

    @cached_property
    def _levels(self) -> _native.Levels:
        return self._solved.stationary(self._bottom)

    @property
    def decay_rate(self) -> float:
        """The limit of `tail(n + 1) / tail(n)`: the spectral radius of R."""
        return self._solved.decay_rate()

    @property
    def mean(self) -> float:
        """The mean level."""
        return self._levels.mean()

    def level(self, n: int) -> Floats:
        """The stationary probability of each phase on level `n`."""
        return self._levels.level(whole("n", n, 0, _MAX_LEVEL))

    def tail(self, n: int) -> float:
        """P(level > n), summed directly."""
        return self._levels.tail(whole("n", n, 0, _MAX_LEVEL))

    def __repr__(self) -> str:
        return f"<Qbd of {len(self.r)} phases>"


def qbd(down: ArrayLike, local: ArrayLike, up: ArrayLike, bottom: ArrayLike | None = None) -> Qbd:
    """Solves a QBD on the levels from 0 up, by cyclic reduction.

    Args:
        bottom: The moves within level 0; by default `local + down`.

    >>> round(qbd([[0.5]], [[0.25]], [[0.25]]).tail(99) * 2**100, 12)
    1.0
    """
    down, local, up = _blocks(down, local, up)
    lowest = local + down if bottom is None else floats("bottom", bottom, 2).copy()
    solved = Qbd(_native.Qbd(down, local, up), lowest)
    if bottom is not None:
        # A fault in it shows now, and not when a level is first asked for.
        solved.level(0)
    return solved


def finite_qbd(
    down: ArrayLike,
    local: ArrayLike,
    up: ArrayLike,
    levels: int,
    bottom: ArrayLike | None = None,
    top: ArrayLike | None = None,
) -> Floats:
    """The stationary law of a QBD on so many `levels` from 0, as a row of phases for each.

    Args:
        bottom: The moves within level 0; by default `local + down`.
        top: The moves within the last level; by default `local + up`.

    >>> finite_qbd([[0.5]], [[0.25]], [[0.25]], levels=3).ravel() * 7
    array([4., 2., 1.])
    """
    down, local, up = _blocks(down, local, up)
    lowest = local + down if bottom is None else floats("bottom", bottom, 2)
    highest = local + up if top is None else floats("top", top, 2)
    count = whole("levels", levels, 2, _MAX_LEVEL)
    return _native.finite_qbd((down, local, up, lowest, highest), count).reshape(count, -1)


def level_dependent_qbd(
    down: Iterable[ArrayLike], local: Iterable[ArrayLike], up: Iterable[ArrayLike]
) -> list[Floats]:
    """The stationary law of a finite QBD whose blocks, and numbers of phases, differ by level.

    `local[n]` holds the moves within level n, `up[n]` those from n to n + 1, and `down[n]` those
    from n + 1 to n. So `up` and `down` are one shorter than `local`.
    """
    downs, within, ups = (
        [floats(f"{name}.{n}", block, 2) for n, block in enumerate(blocks)]
        for name, blocks in [("down", down), ("local", local), ("up", up)]
    )
    if not len(downs) == len(ups) == len(within) - 1:
        raise InputError(
            f"`down`, `local` and `up` have {len(downs)}, {len(within)} and {len(ups)} blocks, "
            "but `local` must have one more than each of the others"
        )
    downs.insert(0, np.zeros((len(within[0]), 0)))
    ups.append(np.zeros((len(within[-1]), 0)))
    return _native.level_dependent_qbd(list(zip(downs, within, ups, strict=True)))


def _blocks(down: ArrayLike, local: ArrayLike, up: ArrayLike) -> tuple[Floats, Floats, Floats]:
    blocks = floats("down", down, 2), floats("local", local, 2), floats("up", up, 2)
    if not blocks[0].shape == blocks[1].shape == blocks[2].shape:
        shapes = ", ".join(str(block.shape) for block in blocks)
        raise InputError(f"`down`, `local` and `up` have the shapes {shapes}, but must have one")
    return blocks
