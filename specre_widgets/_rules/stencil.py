"""The paper's stencils and its Cauchy-Riemann residue F.

The paper starts in a corner and marches right and up. From a start inside the grid we march away
from it, with the mirror image of the stencil in each quadrant.
"""

import numpy as np

from .._types import Array, Complex, Index, Real


def sweep_lines(alpha: Array, sweep: str) -> Index:
    """The flat index of every point, arranged so that each row is one line of the sweep."""
    rows, columns = np.atleast_2d(alpha).shape
    points = np.arange(alpha.size).reshape(rows, columns)
    return points.T if rows > 1 and (sweep == "vertical" or columns == 1) else points


def neighbours(alpha: Array, lines: Index, side: int | Index) -> Index:
    """For each of ``lines``, the point beside it on the next line (side 1) or the last (side -1).

    Where that is off the grid or a break, the point on the other side; -1 if both are.
    ``alpha`` is flat, and ``side`` is one number or one for each line.
    """
    padded = np.pad(
        np.where(np.isnan(alpha[lines]), -1, lines), ((1, 1), (0, 0)), constant_values=-1
    )
    rows = np.arange(1, len(lines) + 1)
    wanted = padded[rows + side]
    found: Index = np.where(wanted >= 0, wanted, padded[rows - side])
    return found


def off_path(alpha: Array) -> Complex:
    """Beside each point of a path, the point one step away at a right angle to the left."""
    steps = np.diff(alpha.astype(complex), prepend=np.nan, append=np.nan)
    beside: Complex = alpha + 1j * np.where(np.isnan(steps[1:]), steps[:-1], steps[1:])
    return beside


def slopes(candidates: Complex, known: Complex, step: Array) -> Complex:
    """Difference quotients from ``known`` ``(m,)`` to ``candidates`` ``(m, n)``, ``step`` away."""
    with np.errstate(all="ignore"):
        return (candidates - known[:, None]) / step[:, None]


def residue_table(along: Complex, across: Complex) -> Real:
    """F for every pair (l, k) of slopes ``(m, L)`` and ``(m, K)``; infinite where one is absent.

    With d the difference of the two quotients, F = |Re d| + |Im d|. On a rectangular grid this is
    |du/dx - dv/dy| + |du/dy + dv/dx| for omega = u + iv and alpha = x + iy.
    """
    # Opposite infinities for the absent ones spare a pass over the table to find NaN.
    along = np.where(np.isfinite(along), along, np.inf)
    across = np.where(np.isfinite(across), across, -np.inf)
    table = along.real[:, :, None] - across.real[:, None, :]
    imaginary = along.imag[:, :, None] - across.imag[:, None, :]
    np.abs(table, out=table)
    table += np.abs(imaginary, out=imaginary)
    return table
