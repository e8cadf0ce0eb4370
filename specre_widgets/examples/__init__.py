"""Ready problems: the four of Srinivasan and Kidambi (arXiv:2006.14254), and Poiseuille flow.

Each function returns an `Example`, the pair ``(source, alpha)``::

    sw.explore(*sw.examples.couette(), modes=4)
"""

from collections.abc import Callable as _Callable
from typing import Any as _Any
from typing import NamedTuple as _NamedTuple

from ._example import Example
from ._models import a1, a2, cube_root, matrix_b
from ._orr_sommerfeld import couette, poiseuille

__all__ = ["Example", "a1", "a2", "couette", "cube_root", "matrix_b", "poiseuille"]


class _Entry(_NamedTuple):
    """One choice in the explorer's gallery: ``sort(*factory(), **options)``."""

    title: str
    description: str
    factory: _Callable[[], Example]
    options: dict[str, _Any]


_GALLERY = (
    _Entry(
        "Couette flow",
        "The four least damped Orr-Sommerfeld modes at Re = 1000, with branch points and cusps.",
        couette,
        {"modes": 4, "start": 0},
    ),
    _Entry(
        "Poiseuille flow",
        "The Tollmien-Schlichting wave at Re = 10000, and the modes just behind it.",
        poiseuille,
        {"modes": 3, "start": 1},
    ),
    _Entry(
        "Cube root",
        "Three sheets from shuffled samples. Move the start and the cut changes side.",
        cube_root,
        {},
    ),
    _Entry("Matrix A1", "Two modes cross, and the nearest neighbour is the wrong one.", a1, {}),
    _Entry("Matrix A2", "The same crossing made defective: eigenvectors mislead too.", a2, {}),
    _Entry(
        "Matrix B",
        "Five modes meet at 0. Switch the published rule to the L stencil to lose four of them.",
        matrix_b,
        {"method": "published"},
    ),
)
