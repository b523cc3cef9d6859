"""Figure 3 of Laevens and Bruneel, "Analysis of a Single-Wavelength Optical Buffer".

Usage: python figure.py [FILE], which writes figure3.png by default.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import switchq

LOADS = [0.4, 0.5, 0.6]


def main(file: str) -> None:
    table = switchq.run(
        "fdl-buffer",
        params={"lines": 20, "wavelengths": 1, "sizes": {"kind": "geometric", "mean": 100}},
        sweep={"load": LOADS, "granularity": np.arange(1, 251)},
        methods=["published", "exact"],
        metrics=["loss"],
    )
    figure, axes = plt.subplots(layout="constrained")
    for n, load in enumerate(LOADS):
        for method, style in [("published", "-"), ("exact", "--")]:
            rows = [row for row in table.rows if (row["load"], row["method"]) == (load, method)]
            steps, losses = ([row[key] for row in rows] for key in ("granularity", "loss"))
            axes.semilogy(steps, losses, style, color=f"C{n}", label=f"load {load}, {method}")
    axes.set(xlabel="Step between delays, D (slots)", ylabel="Burst loss probability")
    axes.legend()
    figure.savefig(file, dpi=200)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "figure3.png")
