"""Times the Python package and its peers on the jobs that markov-core's benchmark left in a folder.

Prints a line per job and peer: job, seconds, worst entrywise relative error, peer.
"""

import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import quantecon
import scipy.linalg
from line_solver.api.mam.ldqbd import ldqbd
from line_solver.lib.thirdparty.butools.mam import QBDFundamentalMatrices
from numpy.typing import NDArray
from switchq import markov

Array = NDArray[np.float64]
# A peer's name, and its solver, which returns the parts of the answer in order.
Peer = tuple[str, Callable[[], list[Array]]]
OURS = "switchq from Python"


def r_and_g(solved: markov.Qbd) -> list[Array]:
    return [solved.r, solved.g]


def by_lu(chain: Array) -> Array:
    """Solves the balance equations, with the last replaced by the sum."""
    system = chain.T - np.eye(len(chain))
    system[-1] = 1
    unit = np.zeros(len(chain))
    unit[-1] = 1
    factors = scipy.linalg.lu_factor(system, overwrite_a=True, check_finite=False)
    return np.asarray(scipy.linalg.lu_solve(factors, unit, check_finite=False))


def peers(job: str, blocks: Array, entries: int) -> Iterator[Peer]:
    if job.startswith("stationary"):
        yield OURS, lambda: [markov.stationary(blocks[0])]
        yield "QuantEcon GTH", lambda: [quantecon.gth_solve(blocks[0])]
        yield "scipy LU", lambda: [by_lu(blocks[0])]
    elif job.startswith("qbd"):
        yield OURS, lambda: r_and_g(markov.qbd(*blocks))
        matrices = [np.matrix(block) for block in blocks]
        yield "BuTools", lambda: QBDFundamentalMatrices(*matrices, "RG")
    else:
        down, local, up = blocks
        top = entries // len(local) - 1
        inner = local - np.eye(len(local))
        first, last = (inner + np.diag(moves.sum(axis=1)) for moves in (down, up))
        generator = [first, *[inner] * (top - 1), last]
        ends = {"bottom": first + np.eye(len(local)), "top": last + np.eye(len(local))}
        yield OURS, lambda: [markov.finite_qbd(down, local, up, top + 1, **ends)]
        yield "LINE ldqbd", lambda: ldqbd([up] * top, generator, [down] * top).pi_cells


def best_time(solve: Callable[[], object]) -> float:
    begun = time.perf_counter()
    times: list[float] = []
    while len(times) < 3 or time.perf_counter() - begun < 0.5:
        start = time.perf_counter()
        solve()
        times.append(time.perf_counter() - start)
    return min(times)


def main(folder: Path) -> None:
    for path in sorted(folder.glob("*.f64")):
        job, numbers = path.stem, np.fromfile(path, dtype="<f8")
        order = int(job.rsplit("-", 1)[1])
        count = (1 if job.startswith("stationary") else 3) * order**2
        blocks, answer = numbers[:count].reshape(-1, order, order), numbers[count:]
        for name, solve in peers(job, blocks, len(answer)):
            # The first call also compiles and warms up.
            found = np.concatenate([np.asarray(part).ravel() for part in solve()])
            error = np.max(np.abs(found / answer - 1))
            print(job, best_time(solve), error, name)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
