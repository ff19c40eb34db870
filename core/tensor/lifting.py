"""The cubic B-spline wavelet transform of a grid, by lifting: in place, in linear time, and exactly invertible.

A grid (rows, columns, ...) has one more than a multiple of 2 ** levels on each side. Coefficients stay at their places.
"""

import numpy as np

from ..arrays import Array

_UPDATE = 3 / 8  # the cubic B-spline wavelet's last lifting step


def _analyse(line: Array) -> None:
    even, odd = line[::2], line[1::2]
    even[1:-1] = 2 * even[1:-1] - (odd[:-1] + odd[1:]) / 2
    odd -= (even[:-1] + even[1:]) / 2
    even[1:-1] += _UPDATE * (odd[:-1] + odd[1:])


def _synthesise(line: Array) -> None:
    even, odd = line[::2], line[1::2]
    even[1:-1] -= _UPDATE * (odd[:-1] + odd[1:])
    odd += (even[:-1] + even[1:]) / 2
    even[1:-1] = even[1:-1] / 2 + (odd[:-1] + odd[1:]) / 4


def _checked(grid: Array, levels: int) -> Array:
    if any(side < 2 or (side - 1) % (1 << levels) for side in grid.shape[:2]):
        raise ValueError(f"a grid of shape {grid.shape} cannot be halved {levels} times")
    return grid.copy()


def forward(grid: Array, levels: int) -> Array:
    coefficients = _checked(grid, levels)
    for level in range(levels):
        part = coefficients[:: 1 << level, :: 1 << level]
        _analyse(part)
        _analyse(part.swapaxes(0, 1))
    return coefficients


def inverse(coefficients: Array, levels: int) -> Array:
    grid = _checked(coefficients, levels)
    for level in reversed(range(levels)):
        part = grid[:: 1 << level, :: 1 << level]
        _synthesise(part.swapaxes(0, 1))
        _synthesise(part)
    return grid


def basis_functions(side: int, level: int) -> Array:
    """(side, n) along one side: what each coefficient at every 2 ** level-th place adds to the grid."""
    functions = np.eye(side)[:, :: 1 << level].copy()
    for finer in reversed(range(level + 1)):
        _synthesise(functions[:: 1 << finer])
    return functions
