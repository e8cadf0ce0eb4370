"""The public records of what a sort found. Modes are indices into the last axis of ``values``."""

import math
from dataclasses import dataclass

from .._errors import format_number
from .._types import Array

_DIGITS = 6


@dataclass(frozen=True, repr=False)
class DoubleRoot:
    """A point where two or more modes are equal: "D" in the plots.

    Attributes
    ----------
    alpha, omega : complex
        Where the modes meet, and their common value.
    modes : tuple of int
        The followed modes that meet there. A partner that is not followed is not listed.
    order : int
        How many sheets the point joins: 1 for an analytic crossing, which has no cut, 2 for a
        square root, 3 for a cube root.
    defective : bool or None
        Whether eigenvectors coalesce there. None where the source cannot tell.
    error : float
        An estimate, on the safe side, of the distance from `alpha` to the true point of the source
        as it is given. It leaves out the error of your discretisation.

    Examples
    --------
    >>> sw.sort(lambda k: np.roots([1, 2, k]), np.linspace(0, 3, 20)).double_roots
    [DoubleRoot(alpha=1, omega=-1, modes=(0, 1), order=2, kind='C3B')]
    """

    alpha: complex
    omega: complex
    modes: tuple[int, ...]
    order: int
    defective: bool | None
    error: float

    @property
    def kind(self) -> str:
        """The paper's type of the crossing.

        ``"C2"`` is not defective, ``"C3A"`` is defective and analytic, ``"C3B"`` is a defective
        branch point, and ``"C2/C3A"`` is analytic with `defective` unknown.
        """
        if self.defective is False:
            return "C2"
        if self.order > 1:
            return "C3B"
        return "C3A" if self.defective else "C2/C3A"

    def __repr__(self) -> str:
        return (
            f"DoubleRoot(alpha={brief(self.alpha)}, omega={brief(self.omega)}, "
            f"modes={self.modes}, order={self.order}, kind={self.kind!r})"
        )


@dataclass(frozen=True, repr=False)
class Cusp:
    """A point where dω/dα = 0, so that the map of a mode folds: "C" in the plots.

    Attributes
    ----------
    alpha, omega : complex
        Where the derivative vanishes, and the mode's value there.
    mode : int
        The mode.
    error : float
        An estimate, on the safe side, of the distance from `alpha` to the true point of the source
        as it is given. It leaves out the error of your discretisation.

    Examples
    --------
    >>> sw.sort(lambda k: [np.cos(k)], np.linspace(2, 4, 15)).cusps
    [Cusp(alpha=3.14159, omega=-1, mode=0)]
    """

    alpha: complex
    omega: complex
    mode: int
    error: float

    def __repr__(self) -> str:
        return f"Cusp(alpha={brief(self.alpha)}, omega={brief(self.omega)}, mode={self.mode})"


@dataclass(frozen=True, eq=False, repr=False)
class Cut:
    """A curve across which modes jump into each other.

    Attributes
    ----------
    points : ndarray of complex, shape (m,)
        A polyline in α, which starts at a branch point. Where two cuts of one mode overlap, one
        record ends and another begins.
    modes : tuple of int
        The followed modes that jump across it.

    Examples
    --------
    >>> result = sw.sort(lambda a: [[0, 1], [a, 0]], sw.grid((-1, 1, 10), (-1, 1, 10)))
    >>> [cut.modes for cut in result.cuts]
    [(0, 1)]
    """

    points: Array
    modes: tuple[int, ...]

    def __repr__(self) -> str:
        ends = f"{brief(self.points[0])} to {brief(self.points[-1])}"
        return f"Cut({ends}, modes={self.modes})"


@dataclass(frozen=True, repr=False)
class Crossing:
    """A place along a path where two modes seem to cross, and do not.

    Attributes
    ----------
    kind : str
        ``"C1"`` for a false crossing: two modes pass through one ω at different α, or only their
        imaginary parts cross. ``"C4"`` for an avoided one: the gap of two modes with none between
        them is least, and widens by 10 % or more on both sides.
    alpha, omega : complex
        Where it happens, and the value of the first of `modes` there.
    modes : tuple of int
        The two modes.
    gap : float
        The distance between the two modes at `alpha`. At an avoided crossing it is least.
    other_alpha : complex
        Where two trajectories cross in the ω-plane, the α at which the second mode passes through
        `omega`. It equals `alpha` where only the imaginary parts cross, and at an avoided crossing.

    Examples
    --------
    >>> sw.sort(lambda a: [[a - 1, 0.1], [0.1, 1 - a]], np.linspace(0, 2, 20)).crossings()
    [Crossing(kind='C4', alpha=1, omega=-0.1, modes=(0, 1), gap=0.2)]
    """

    kind: str
    alpha: complex
    omega: complex
    modes: tuple[int, ...]
    gap: float
    other_alpha: complex

    def __repr__(self) -> str:
        other = "" if self.other_alpha == self.alpha else f", other_alpha={brief(self.other_alpha)}"
        return (
            f"Crossing(kind={self.kind!r}, alpha={brief(self.alpha)}, "
            f"omega={brief(self.omega)}, modes={self.modes}, gap={self.gap:.3g}{other})"
        )


def without_noise(number: complex, noise: float) -> complex:
    """The number with zero for a part that is no larger than ``noise``."""
    return complex(*(part if abs(part) > noise else 0.0 for part in (number.real, number.imag)))


def brief(number: complex) -> str:
    """Round both parts at the same place, so that noise in the smaller one does not show."""
    number = complex(number)
    if 0 < abs(number) < math.inf:
        place = _DIGITS - 1 - math.floor(math.log10(abs(number)))
        number = complex(round(number.real, place), round(number.imag, place))
    return format_number(number, _DIGITS)
