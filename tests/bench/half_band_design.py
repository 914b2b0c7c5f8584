#!/usr/bin/python3
"""Designs the half-band filters of engine/analysis/half_bands.hpp and prints them with their stop-bands.

A filter's response is 1/2 + 2 * sum of h[j] cos((2j + 1) w). Level l of the tree must remove the image of the channel
that lies 2^(l-1) channels away, so its error is weighted by the channel's shape, which level 1 sets.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

Array = NDArray[np.float64]

COEFFICIENTS_PER_LEVEL = [7, 6, 3, 3, 2]
FLAT_CHANNELS = 0.31  # level 1 is flat this far from a channel's centre


def cosines(radians: Array, count: int) -> Array:
    return np.asarray(2 * np.cos(np.outer(radians, 2 * np.arange(count) + 1)))


def minimax(radians: Array, weight: Array, count: int) -> tuple[Array, float]:
    """The filter that is nearest to 1 at these frequencies, and its weighted error in dB."""
    scale = 1e4 * weight  # lifts the errors above the solver's tolerance
    rows = cosines(radians, count) * scale[:, None]
    bound = -np.ones((len(radians), 1))
    best = linprog(
        [0] * count + [1],
        A_ub=np.block([[rows, bound], [-rows, bound]]),
        b_ub=np.concatenate([scale / 2, -scale / 2]),
        bounds=(None, None),
    )
    return best.x[:-1], float(20 * np.log10(best.x[-1] / 1e4))


def show(name: str, taps: Array, error_db: float) -> None:
    print(f"{name}: {{{', '.join(f'{tap:.9g}F' for tap in taps)}}}  // {error_db:.0f} dB")


def main() -> None:
    grid = np.linspace(0, 1, 400)
    first, error_db = minimax(np.pi * FLAT_CHANNELS * grid, np.ones_like(grid), COEFFICIENTS_PER_LEVEL[0])
    show("level 1", first, error_db)
    shape = np.abs(0.5 + cosines(np.pi * grid, len(first)) @ first)
    for level, count in enumerate(COEFFICIENTS_PER_LEVEL[1:], start=2):
        show(f"level {level}", *minimax(np.pi * grid / 2 ** (level - 1), shape, count))


if __name__ == "__main__":
    main()
