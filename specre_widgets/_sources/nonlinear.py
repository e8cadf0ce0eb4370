"""A source whose modes are the roots of a dispersion relation, or of a nonlinear eigenproblem."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._errors import InputError, SourceError, format_number
from .._solve import Notice, Searching, give_notice
from .._types import Complex
from .contour import Box
from .matrices import as_matrix, null_vectors
from .nearby import Recent, roots_near
from .relation import Relation
from .ring import polish
from .roots import MOST_ROOTS, TooManyRootsError, find_roots

_PROBES = (0.31 + 0.23j, -0.27 - 0.19j, 0.11 - 0.37j)
"""Places of no symmetry, as shares of the rectangle from its centre, at which f is first tried."""
_PROBE_RADII = 1e-3, 1e-7
"""The largest and smallest ring on which f has its chance to look analytic there."""
_SAME = 1e-9
"""Roots within this share of the rectangle are copies, and share a null space."""
_BESIDE_POLE = 1e-8
"""Of the rectangle: the null vectors of a root on a pole are taken this far from it."""


def nonlinear(f: Callable[..., Any], re: Sequence[float], im: Sequence[float]) -> "Nonlinear":
    """Make a source of all the roots ω of ``f(omega, alpha)`` in a rectangle.

    Parameters
    ----------
    f
        Takes one complex ω and one α, and any further keywords. It returns a number, D(ω, α), or a
        square matrix T(ω, α), dense or SciPy sparse, which is singular at a root. It must be
        analytic in ω but for poles, and is also called a little outside the rectangle.
    re, im : (low, high)
        The rectangle in the ω-plane, edges included.

    Returns
    -------
    source
        For `sort` or `explore`. ``source(alpha)`` gives the roots, a multiple one repeated.

    Warns
    -----
    NotAnalyticWarning
        If a branch cut of `f` crosses the rectangle. Roots beside the cut may then be missed.
        A cut along an edge does no harm.
    UserWarning
        If a sort finds no root at any alpha.

    Examples
    --------
    >>> source = sw.nonlinear(lambda w, a: np.sin(w) - a, re=(0, 4), im=(-1, 1))
    >>> np.sort(source(0.5).real / np.pi).round(6)
    array([0.166667, 0.833333])
    """
    if not callable(f):
        raise InputError(
            f"sw.nonlinear needs a function f(omega, alpha), not a {type(f).__name__}. "
            "For eigenvalues that are already known, pass them to sw.sort."
        )
    try:
        inspect.signature(f).bind_partial(0, 0)
    except TypeError:
        raise InputError(
            "sw.nonlinear needs a function of two arguments, f(omega, alpha), and this one takes "
            "fewer. Add alpha to it."
        ) from None
    except ValueError:  # a built-in: its first call will tell
        pass
    (left, right), (bottom, top) = _range("re", re), _range("im", im)
    return Nonlinear(f, Box(complex(left, bottom), complex(right, top)))


def _range(name: str, ends: Any) -> tuple[float, float]:
    try:
        low, high = np.asarray(ends).astype(float, casting="same_kind").tolist()
        usable = -np.inf < low < high < np.inf
    except (TypeError, ValueError):
        raise InputError(
            f"{name}={ends!r} is not two real numbers. Write {name}=(low, high), such as "
            f"{name}=(-1, 3)."
        ) from None
    if not usable:
        raise InputError(
            f"{name}={ends!r} leaves the rectangle empty or endless. Give two finite ends, the "
            "lower first; for real roots, use a thin strip such as im=(-0.1, 0.1)."
        )
    return low, high


@dataclass(frozen=True, repr=False, eq=False)
class Nonlinear(Searching):
    """What `nonlinear` returns."""

    function: Callable[..., Any]
    box: Box
    shapes: bool = False
    near: tuple[complex, Recent] | None = None
    """Set if only the roots near this omega are wanted."""

    def around(self, target: complex, memo: dict[str, Any]) -> "Nonlinear":
        return replace(self, near=(target, memo.setdefault("recent", Recent())))

    @property
    def found_nothing(self) -> str:
        return (
            f"f has no root in {self._rectangle} at any alpha. Move or widen the rectangle, and "
            "check the sign convention of omega."
        )

    @property
    def __wrapped__(self) -> Callable[..., Any]:
        return self.function

    @property
    def __signature__(self) -> inspect.Signature:
        """That of the function, without ω: its keywords can be given sliders, and be traced."""
        signature = inspect.signature(self.function)
        first, *rest = signature.parameters.values()
        return signature if first.kind is first.VAR_POSITIONAL else inspect.Signature(rest)

    def __call__(self, alpha: Any, **keywords: Any) -> Complex | tuple[Complex, Complex]:
        def f(omega: complex) -> Any:
            return self.function(omega, alpha, **keywords)

        relation = Relation(f, self.box)
        roots = self._nearby_roots(relation, alpha) if self.near else self._roots(relation, alpha)
        if not self.shapes or relation.sample is None:
            return roots
        reach = _SAME * self.box.radius
        first = np.array([(np.abs(roots - root) <= reach).argmax() for root in roots], np.intp)
        shapes = np.empty((relation.sample.shape[0], len(roots)), complex)
        aside = _BESIDE_POLE * self.box.radius
        for k, count in zip(*np.unique(first, return_counts=True), strict=True):
            root = complex(roots[k])
            root += 1j * aside * any(abs(root - pole) < aside / 2 for pole in relation.poles)
            shapes[:, first == k] = null_vectors(as_matrix(f(root)), count)
        return roots, shapes

    @property
    def _probes(self) -> list[complex]:
        centre, side = self.box.centre, self.box.high - self.box.low
        return [centre + complex(z.real * side.real, z.imag * side.imag) for z in _PROBES]

    def _nearby_roots(self, relation: Relation, alpha: complex) -> Complex:
        assert self.near is not None
        target, recent = self.near
        with np.errstate(all="ignore"):
            roots = roots_near(relation, self.box, target, recent)
        recent.calls += relation.calls
        if roots is None:
            roots = self._roots(relation, alpha)
            recent.roots, recent.cost, recent.calls = roots.tolist(), relation.calls, 0
        return np.sort(roots)

    def _roots(self, relation: Relation, alpha: complex) -> Complex:
        where = f"at alpha = {format_number(alpha)}"
        with np.errstate(all="ignore"):
            self._check_analytic(relation, where)
            try:
                found = find_roots(relation, self.box, relation.clear_poles)
            except TooManyRootsError:
                raise SourceError(
                    f"f has too many roots in {self._rectangle} {where}: more than {MOST_ROOTS}, "
                    "or it varies too quickly to count them. Choose a smaller rectangle, clear of "
                    "any point at which roots pile up."
                ) from None
        for place in found.faults:
            if self.box.holds(place) and relation.fails_near(place):
                raise SourceError(
                    f"f is zero or not finite all round omega = {format_number(place)} {where}. "
                    "Scale it so that it neither overflows nor underflows, or choose a smaller "
                    "rectangle."
                )
        if found.faults:
            text = (
                f"f has a branch cut or another jump inside {self._rectangle}. Each root that is "
                "given has been confirmed, but some beside the cut may be missing. Choose a "
                "rectangle clear of it, or multiply f by its other branch."
            )
            give_notice([Notice(text, not_analytic=True)])
        return np.sort(np.array(found.zeros, complex))

    def _check_analytic(self, relation: Relation, where: str) -> None:
        radius, least = (share * self.box.radius for share in _PROBE_RADII)
        finite = False
        for z in self._probes:
            ring = polish(relation, z, radius, least)
            if ring is not None and ring.whole:
                return
            finite |= not relation.fails_near(z)
        if not finite:
            raise SourceError(
                f"f is zero or not finite throughout {self._rectangle} {where}. Scale it so that "
                "it neither overflows nor underflows, or leave that value out of alpha."
            )
        raise SourceError(
            f"f is not an analytic function of omega {where}, so its roots cannot be counted. "
            "Return the complex value itself, with no abs, conj, .real or rounding."
            + (" Or the matrix is singular at every omega: look for a missing boundary condition.")
            * (relation.sample is not None)
        )

    @property
    def _rectangle(self) -> str:
        low, high = self.box
        return f"re=({low.real:g}, {high.real:g}), im=({low.imag:g}, {high.imag:g})"

    def __repr__(self) -> str:
        return f"nonlinear({getattr(self.function, '__name__', 'f')}, {self._rectangle})"
