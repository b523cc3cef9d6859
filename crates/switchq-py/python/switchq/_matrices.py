"""Matrices as people hold them: with labels, in single precision, as rates, or sparse."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._values import ROUNDINGS, Floats, as_array, floats, label_order, rescaled

# A sparse chain is solved in blocks of at least so many states, since each block has its overhead.
LEAST_BLOCK = 16
# The numbers that those blocks may hold. With the solver's copies, this is about 3 GB.
MAX_IN_BLOCKS = 1e8
# A generator's row may miss 0 by this share of its diagonal entry, as a stochastic row may miss 1.
TOLERANCE = 1e-9


def blocks(**given: Any) -> list[Floats]:
    """Square blocks of one shape that together form stochastic rows, with their phases in one order."""
    first = next(iter(given.values()))
    arrays = [_ordered(key, block, first) for key, block in given.items()]
    doubles = [floats(key, array, 2) for key, array in zip(given, arrays, strict=True)]
    if len({array.shape for array in doubles}) > 1:
        names, shapes = "`, `".join(given), ", ".join(str(array.shape) for array in doubles)
        raise InputError(f"`{names}` have the shapes {shapes}, but must have one")
    return rescaled(doubles, [array.dtype for array in arrays])


def edge(key: str, block: Any, local: Any, leaving: Floats) -> Floats:
    """The moves within the first or the last level, beside those `leaving` it."""
    array = _ordered(key, block, local)
    within = floats(key, array, 2)
    if array.dtype != np.float32 or within.shape != leaving.shape:
        return within
    # The other block serves every level, so this one makes up for the rounding.
    lost = 1 - (within + leaving).sum(axis=1)
    is_rounding = np.all(np.abs(lost) <= ROUNDINGS * np.finfo(np.float32).eps)
    scale = 1 + lost / np.maximum(within.sum(axis=1), np.finfo(np.float64).tiny)
    return within * scale[:, None] if is_rounding else within


def _ordered(key: str, block: Any, like: Any) -> NDArray[Any]:
    array, order = as_array(key, block), label_order(block, like)
    is_square = array.shape == array.shape[:1] * 2
    return array[np.ix_(order, order)] if order is not None and is_square else array


def is_generator(diagonal: Floats, sums: Floats, dtype: Any = np.float64) -> bool:
    """Whether rows with these `sums` hold the rates of a chain in continuous time."""
    slack = max(TOLERANCE, 8 * np.finfo(dtype if dtype == np.float32 else np.float64).eps)
    return bool(np.any(diagonal < 0) and np.all(np.abs(sums) <= -slack * diagonal))


def transitions(matrix: Any) -> Floats:
    """A stochastic matrix with the stationary distribution of this matrix or generator."""
    array = as_array("matrix", matrix)
    (square,) = blocks(matrix=array)
    if square.shape[0] != square.shape[1] or not np.any(square.diagonal() < 0):
        return square
    if not is_generator(square.diagonal(), square.sum(axis=1), array.dtype):
        return square
    moves = square / _uniform_rate(square.diagonal())
    np.fill_diagonal(moves, 0)
    np.fill_diagonal(moves, 1 - moves.sum(axis=1))
    return moves


def _uniform_rate(diagonal: Floats) -> float:
    """A power of two above the rate of leaving any state, so that dividing by it is exact."""
    return float(2.0 ** np.ceil(np.log2(-diagonal.min()) + 1))


def as_levels(matrix: Any) -> list[list[Floats]]:
    """A square sparse matrix as a QBD: the down, local and up block of each level."""
    entries, states = matrix.tocoo(), matrix.shape[0]
    data = floats("matrix", entries.data, 1)
    rows, columns, data = entries.row[data != 0], entries.col[data != 0], data[data != 0]
    band = int(np.abs(rows.astype(np.int64) - columns).max(initial=0))
    size = max(band, LEAST_BLOCK)
    if 3 * size * states > MAX_IN_BLOCKS:
        raise InputError(
            f"`matrix` has {states} states and moves of up to {band} states, but the limit is "
            f"{MAX_IN_BLOCKS / 3:.1e} for their product: number the states so that moves are short, "
            "as `scipy.sparse.csgraph.reverse_cuthill_mckee` does",
            kind="too-large",
            key="matrix",
        )
    count = -(-states // size)
    strips = np.zeros((count * size, 3 * size))
    np.add.at(strips, (rows, columns - (rows // size - 1) * size), data)
    strips = strips[:states]
    own = np.arange(states), size + np.arange(states) % size
    if is_generator(strips[own], strips.sum(axis=1), entries.dtype):
        strips /= _uniform_rate(strips[own])
        strips[own] = 0
        strips[own] = 1 - strips.sum(axis=1)
    (strips,) = rescaled([strips], [entries.dtype])
    levels = []
    for start in range(0, states, size):
        down, local, up = np.hsplit(strips[start : start + size], 3)
        above = max(states - start - size, 0)
        levels.append([down[:, : min(start, size)], local[:, : len(local)], up[:, :above]])
    return levels
