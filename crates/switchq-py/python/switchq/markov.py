"""Stationary distributions of Markov chains, with every entry to nearly full relative accuracy.

Matrices are row-stochastic: entry (i, j) is the probability of going from i to j. A
quasi-birth-death chain (QBD) has a level and a phase. Its blocks `down`, `local` and `up` hold the
moves to the level below, within the level, and to the level above, and sum to a stochastic matrix.

A data frame's columns are matched to its rows by their labels, and results follow its rows.
Several closed classes, an unstable QBD, or rows that miss 1 by more than 1e-9 raise `InputError`.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _matrices, _native
from ._errors import InputError
from ._values import Floats, floats, whole

__all__ = ["Qbd", "finite_qbd", "level_dependent_qbd", "qbd", "stationary"]

_MAX_LEVEL = 2**63
# Up to so many states a sparse matrix is made dense, which takes any order of states and 800 MB.
_MAX_DENSE_STATES = 10_000


def stationary(matrix: Any) -> Floats:
    """The stationary distribution, by the elimination of Grassmann, Taksar and Heyman.

    `matrix` may also be the generator of a chain in continuous time, whose rows sum to 0. A sparse
    matrix of over 10,000 states must be banded, and every state must lead back to the first ones.

    >>> stationary([[1, 1e-17], [3e-17, 1]])
    array([0.75, 0.25])
    """
    is_sparse = hasattr(matrix, "tocoo") and matrix.shape == matrix.shape[:1] * 2
    if is_sparse and matrix.shape[0] > _MAX_DENSE_STATES:
        return np.concatenate(_native.level_dependent_qbd(_matrices.as_levels(matrix)))
    return _native.stationary(_matrices.transitions(matrix))


class Qbd:
    """A solved QBD with infinitely many levels, from `qbd`.

    Attributes:
        r: R, with `level(n + 1) == level(n) @ r`.
        g: G, the distribution of the phase on first reaching the level below.
    """

    def __init__(self, down: Floats, local: Floats, up: Floats, bottom: Floats) -> None:
        # Copies, since the caller may change the arrays before a level is asked for.
        self._blocks = tuple(block.copy() for block in (down, local, up, bottom))
        self._solved = _native.Qbd(down, local, up)
        self.r: Floats = self._solved.r()
        self.g: Floats = self._solved.g()

    def __reduce__(self) -> tuple[type["Qbd"], tuple[Floats, ...]]:
        return type(self), self._blocks

    @cached_property
    def _levels(self) -> _native.Levels:
        return self._solved.stationary(self._blocks[3])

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
    falls, stays, rises = _blocks(down, local, up)
    lowest = stays + falls if bottom is None else _matrices.edge("bottom", bottom, local, rises)
    solved = Qbd(falls, stays, rises, lowest)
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
    """The stationary distribution of a QBD on so many `levels` from 0: a row of phases each.

    Args:
        bottom: The moves within level 0; by default `local + down`.
        top: The moves within the last level; by default `local + up`.

    >>> finite_qbd([[0.5]], [[0.25]], [[0.25]], levels=3).ravel() * 7
    array([4., 2., 1.])
    """
    falls, stays, rises = _blocks(down, local, up)
    lowest = stays + falls if bottom is None else _matrices.edge("bottom", bottom, local, rises)
    highest = stays + rises if top is None else _matrices.edge("top", top, local, falls)
    count = whole("levels", levels, 2, _MAX_LEVEL)
    return _native.finite_qbd((falls, stays, rises, lowest, highest), count).reshape(count, -1)


def level_dependent_qbd(
    down: Iterable[ArrayLike], local: Iterable[ArrayLike], up: Iterable[ArrayLike]
) -> list[Floats]:
    """The stationary distribution of a finite QBD whose blocks and phases differ by level.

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
    stays, falls, rises = _matrices.blocks(local=local, down=down, up=up)
    is_square = stays.shape[0] == stays.shape[1]
    if is_square and _matrices.is_generator(stays.diagonal(), (falls + stays + rises).sum(axis=1)):
        raise InputError(
            "the blocks hold the rates of a generator, but must hold probabilities: divide them by "
            "a rate above all of theirs, and add the identity to `local`. The solution is the same"
        )
    return falls, stays, rises
