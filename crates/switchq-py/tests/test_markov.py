"""Chains against distributions that are known by construction."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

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


def test_labels_say_which_column_is_which_state():
    down, local, up = blocks(1)

    def framed(matrix, rows, columns):
        return pd.DataFrame(matrix, index=list("abc"), columns=list("abc")).loc[[*rows], [*columns]]

    chain = down + local + up
    expected = markov.stationary(chain)
    assert_allclose(markov.stationary(framed(chain, "cab", "bac")), expected[[2, 0, 1]], 1e-13)
    assert_allclose(markov.stationary(pd.DataFrame(chain, columns=list("xyz"))), expected, 1e-13)
    assert_allclose(
        markov.stationary(pd.DataFrame(chain).rename(columns=str).iloc[:, ::-1]), expected
    )
    frames = framed(down, "cba", "bca"), framed(local, "abc", "cab"), framed(up, "bac", "abc")
    found = markov.finite_qbd(*frames, 5, bottom=framed(local + down, "cab", "bac"))
    assert_allclose(found, markov.finite_qbd(down, local, up, 5), 1e-13)


def test_single_precision_is_solved_to_its_own_accuracy():
    double, single = blocks(2), blocks(2).astype(np.float32)
    assert_allclose(markov.stationary(single.sum(0)), markov.stationary(double.sum(0)), 1e-6)
    assert_allclose(markov.qbd(*single).r, markov.qbd(*double).r, 1e-5)
    found = markov.finite_qbd(*single, 9, top=single[1] + single[2])
    assert_allclose(found, markov.finite_qbd(*double, 9), 1e-5)


@pytest.mark.parametrize("states", [7, 30_001])
@pytest.mark.parametrize("rate", [None, 1e6])
def test_a_sparse_chain_or_generator_has_the_distribution_of_its_detailed_balance(states, rate):
    ratio = 0.999
    moves = sparse.diags([0.1, 0.2, 0.2 * ratio, 0.1 * ratio**3], [-3, -1, 1, 3], (states, states))
    leaving = np.ravel(moves.sum(axis=1))
    matrix = moves + sparse.diags(1 - leaving if rate is None else -leaving)
    weights = ratio ** np.arange(states)
    assert_allclose(markov.stationary(matrix.tocsc() * (rate or 1)), weights / weights.sum(), 1e-9)


def test_a_qbd_is_pickled_with_its_own_bottom():
    down, local, up = blocks(3)
    queue = markov.qbd(down, local, up, bottom=np.eye(3) / 2 + 0.3 / 3)
    assert_allclose(pickle.loads(pickle.dumps(queue)).level(0), queue.level(0), 0)
    assert not np.allclose(queue.level(0), markov.qbd(down, local, up).level(0))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: markov.stationary(np.float32([[0.5, 0.499], [0.5, 0.5]])), "sums to 0.99"),
        (lambda: markov.stationary(pd.crosstab([*"aab"], [*"bcc"])), "only as a row"),
        (lambda: markov.stationary(sparse.eye(10**5, k=5 * 10**4)), "the limit is"),
        (lambda: markov.stationary([[-2, 1], [3, -3]]), "is -2"),
        (lambda: markov.qbd([[3]], [[-5]], [[2]]), "generator"),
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
