"""Chains against laws that are known by construction."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from switchq import InputError, markov


def blocks(seed, phases=3):
    moves = np.random.default_rng(seed).random((3, phases, phases)) + 0.1
    moves *= np.array([0.5, 0.3, 0.2])[:, None, None] / moves.sum(axis=2, keepdims=True)
    return moves


@pytest.mark.parametrize("states", [1, 40, 700])
def test_a_reversible_chain_keeps_its_tail_in_any_layout(states):
    half, order = np.random.default_rng(states).random((states, states)), np.arange(states)
    weights = (half + half.T) * 1e-100 ** (np.maximum.outer(order, order) / states)
    chain = weights / weights.sum(axis=1, keepdims=True)
    kept = chain.copy()
    spread = np.repeat(chain[::-1], 2, axis=1)[::-1, ::2]
    packed = np.zeros(chain.shape, dtype=[("pad", "u1"), ("x", "f8")])
    packed["x"] = chain
    for matrix in [chain, np.asfortranarray(chain), spread, packed["x"], chain.astype(">f8")]:
        assert_allclose(markov.stationary(matrix), weights.sum(axis=1) / weights.sum(), 1e-12)
    assert (chain == kept).all()


def test_integers_and_tuples_are_matrices():
    assert list(markov.stationary(np.array([[0, 1], [1, 0]]))) == [0.5, 0.5]
    assert list(markov.stationary(((0, 1), (0, 1)))) == [0, 1]


@pytest.mark.parametrize("seed", range(5))
def test_the_three_kinds_of_qbd_agree_with_the_whole_chain(seed):
    (down, local, up), levels = blocks(seed), 60
    whole = sum(
        np.kron(np.eye(levels, k=k), block) for k, block in [(-1, down), (0, local), (1, up)]
    )
    whole[:3, :3] += down
    whole[-3:, -3:] += up
    law = markov.stationary(whole).reshape(levels, 3)
    assert_allclose(markov.finite_qbd(down, local, up, levels), law, 1e-12)
    within = [local + down, *[local] * (levels - 2), local + up]
    assert_allclose(markov.level_dependent_qbd([down] * 59, within, [up] * 59), law, 1e-12)

    queue = markov.qbd(down, local, up)
    assert_allclose(down + local @ queue.g + up @ queue.g @ queue.g, queue.g, 1e-13)
    assert_allclose(up + queue.r @ local + queue.r @ queue.r @ down, queue.r, 1e-13)
    assert_allclose(queue.level(np.int64(5)), law[5], 1e-12)
    # The level alone is a birth-death chain.
    assert_allclose([queue.decay_rate, queue.mean, queue.tail(99)], [0.4, 2 / 3, 0.4**100], 1e-11)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: markov.stationary(np.eye(2)), "2 closed classes"),
        (lambda: markov.stationary([[0.9, 0.3], [0.1, 0.7]]), "transpose"),
        (lambda: markov.stationary([[np.nan]]), "NaN"),
        (lambda: markov.stationary([[1j]]), "real numbers"),
        (lambda: markov.stationary([[1], [0, 1]]), "rows of one length"),
        (lambda: markov.stationary([1]), "shape"),
        (lambda: markov.stationary(np.zeros((0, 0))), "empty"),
        (lambda: markov.stationary(None), "`matrix`"),
        (lambda: markov.qbd(*blocks(0)[::-1]), "rises"),
        (lambda: markov.qbd([[0.5]], *blocks(0)[1:]), "shapes"),
        (lambda: markov.qbd(*blocks(0), bottom=np.eye(3)), "sums to"),
        (lambda: markov.qbd(*blocks(0)).tail(-1), "`n` is -1"),
        (lambda: markov.finite_qbd(*blocks(0), 1), "`levels` is 1"),
        (lambda: markov.finite_qbd(*blocks(0), 10**12), "limit"),
        (lambda: markov.finite_qbd(*blocks(0), 5, top=np.eye(3)), "`top`"),
        (lambda: markov.level_dependent_qbd([], [], []), "one more"),
    ],
)
def test_a_bad_chain_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()
