"""The signs that mean the same in every plot, set so that they do not cover each other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._sorting import Sorting
from .._types import Array, Complex, Mask
from . import style
from .choice import marks_of
from .framing import drawn_modes
from .geometry import GAP, geometry, spread
from .look import KINDS, Look
from .scene import Box, Key, Mark, Overlay, Plot
from .sketch import Sketch
from .words import Words

SOUGHT = ("double_roots", "cusps")
"""The kinds of marks that take a search, which may be long."""
MOST_MARKS = 1500
"""Of each kind, in one plot."""
_FEW = 24  # more marks of a kind than this would hide the curves, so they shrink
_MOST_LETTERS = 12
_MANY_MODES = 12  # along a path, more modes than this have hundreds of crossings and extrema
_MANY_FLAGS = 200  # with more steps in doubt, they wander across zero growth at random too
_RANKED = ("doubts", "branch_points")  # of these, only the first few in view are drawn
_LISTED = 200  # but a saved page must know the place of each that its table lists
_CROWDED = 13  # pixels between marks that touch
_CHAR, _LINE = 7.5, 13  # pixels: the width of a letter, and the height of a label
_LONGEST_BADGE = 14
# Where a label may stand, as pixels right and up from its point, the best first.
_AROUND = np.exp(1j * np.pi * np.array([1, 3, -1, -3, 2, 0, 4, -2]) / 4)
_LETTER_SPOTS = (17 * _AROUND[:4]).tolist()
_BADGE_SPOTS = np.concatenate([[0], 18 * _AROUND, 32 * _AROUND, 46 * _AROUND]).tolist()


class Sign(NamedTuple):
    label: str
    marker: str
    size: float
    fill: str
    color: str
    width: float = 1.3
    letter: str = ""


SIGNS = {
    "double_roots": Sign("D double root", "diamond", 14, style.LIGHT, style.DARK, letter="D"),
    "cusps": Sign("C cusp", "triangle", 11, "muted", "ink", letter="C"),
    "branch_points": Sign("branch point", "diamond", 14, style.LIGHT, style.DARK),
    "doubts": Sign("doubt", "circle", 17, style.CLEAR, "alarm", 2),
    "thresholds": Sign("threshold", "star", 16, style.GOLD, style.DARK, 1),
    "peaks": Sign("peak", "inverted_triangle", 12, style.GOLD, style.DARK, 1),
    "pivot": Sign("pivot", "square", 9, "#E69F00", style.DARK),
}


def unasked(result: Sorting) -> frozenset[str]:
    """The kinds of marks that are not even sought unless the user asks for them."""
    if not geometry(result).is_path or result.values.shape[-1] <= _MANY_MODES:
        return Look().hidden
    return Look().hidden | {*SOUGHT, *["thresholds"] * bool(result.flags.sum() > _MANY_FLAGS)}


def shows_singularities(result: Sorting, look: Look) -> bool:
    """Whether the plots need the search for double roots and cusps. Cuts begin at the former."""
    return result.alpha.ndim == 2 or not look.hidden.issuperset(SOUGHT)


def crowds(result: Sorting) -> set[str]:
    """The kinds of marks that prove too many to begin with. The legend shows them struck out."""
    if not geometry(result).is_real:
        return set()
    return {kind for kind in SOUGHT if len(getattr(result, kind)) > _MOST_LETTERS}


def all_marks(
    result: Sorting, look: Look, overlay: Overlay, skip: Iterable[str] = ()
) -> list[Mark]:
    """The result's marks and the overlay's. The kinds to `skip` are not even worked out."""
    kinds = [kind for kind in (*SOUGHT, *_RANKED) if kind not in skip]
    found = [mark for kind in kinds for mark in marks_of(result, kind)] + list(overlay.marks)
    if "double_roots" in set(kinds) - look.hidden and result.double_roots:
        found = [mark for mark in found if mark.kind != "branch_points"]  # a D says it better
    hide = set(look.hide)
    return [mark for mark in found if not hide.issuperset(mark.modes)] if hide else found


@dataclass
class Marker:
    """Sets marks and labels on one plot, at about the size that it has on a screen."""

    plot: Plot
    look: Look
    width: int = 340
    taken: list[tuple[complex, float]] = field(default_factory=list)
    """The middle and the width of each thing that a label must keep off, in pixels."""

    @property
    def height(self) -> int:
        return max(self.plot.height - 80, 100)

    def pixels(self, z: ArrayLike) -> Complex:
        plot, height = self.plot, self.height
        box = self.look.view(plot)
        box = box.widened(self.width / height) if plot.equal else box
        at = plot.shares(z, box)
        return np.asarray(at.real * self.width + 1j * at.imag * height)

    def marks(
        self, marks: Sequence[Mark], place: Callable[[Array, Array], Array], mode: int | None = None
    ) -> None:
        """Those of other modes than `mode` are small and pale. Those in a crowd are small.

        `place` takes alpha and omega to the points of the plot.
        """
        sketch, on_field = self.plot.sketch, self.plot.field is not None
        z = place(
            np.array([m.alpha for m in marks], complex), np.array([m.omega for m in marks], complex)
        )
        at, kinds = self.pixels(z), np.array([mark.kind for mark in marks], dtype=str)
        own = np.array([mode is None or mode in mark.modes for mark in marks], dtype=bool)
        seen = (abs(at.real - self.width / 2) < self.width) & (
            abs(at.imag - self.height / 2) < self.height
        )
        in_view, lettered = Box(0, self.width, 0, self.height).holds(at), []
        for kind, sign in SIGNS.items():
            which = np.flatnonzero((kinds == kind) & np.isfinite(at))
            if not len(which):
                continue
            which = which[np.lexsort((~seen[which], ~in_view[which]))]
            which, rest = np.split(which, [_most(kind)])
            for k in rest[rest < which.min() + _LISTED].tolist() if kind in _RANKED else ():
                sketch.mark(complex(z[k]), "circle", 0, opacity=0, kind=kind, pick=marks[k].pick)
            bold = which[(own & seen)[which]]
            # Along a line a cusp is a mere extremum, which the curve itself shows.
            few = 2 if kind == "cusps" and self.plot.role not in ("alpha", "omega") else _FEW
            small = np.ones(len(marks), dtype=bool)
            small[bold] = _crowded(at[bold]) if len(bold) <= few and not len(rest) else True
            which = which[np.argsort(own[which], kind="stable")]
            scale, these = np.where(small[which], 0.55, 1), [marks[k] for k in which.tolist()]
            sketch.marks(
                z[which],
                marker=sign.marker,
                size=(sign.size * scale).tolist(),
                fill=[style.mode_color(m.modes[0]) for m in these]
                if kind == "cusps"
                else sign.fill,
                color=style.DARK if on_field and sign.color == "ink" else sign.color,
                width=(sign.width * np.sqrt(scale)).tolist(),
                opacity=np.where(own[which], 1, 0.45).tolist(),
                kind=kind,
                pick=[mark.pick for mark in these] if kind in KINDS else "",
            )
            large = bold[~small[bold]]
            if kind not in self.look.hidden:
                self.avoid(z[large])
            if sign.letter and len(large) <= _MOST_LETTERS:
                lettered += [(complex(z[k]), complex(at[k]), sign.letter, kind) for k in large]
        for spot, pixel, letter, kind in lettered:
            if (by := self._free(pixel, letter, _LETTER_SPOTS)) is not None:
                ink = style.DARK if on_field else "ink"
                sketch.label(spot, letter, ink, by.real, -by.imag, kind=kind)
        if (chosen := self.look.chosen) and chosen.number >= 0:
            ring = place(np.array([chosen.alpha], complex), np.array([chosen.omega], complex))
            for color, width in ((style.DARK, 5), (style.GOLD, 3)):
                sketch.mark(ring, "circle", 30, fill=style.CLEAR, color=color, width=width)

    def avoid(self, z: ArrayLike, size: float = 10) -> None:
        """Keep labels off these points."""
        self.taken += [(spot, size) for spot in np.ravel(self.pixels(z)).tolist()]

    def label(self, z: complex, text: str) -> None:
        """Text beside a point, if there is room."""
        if (by := self._free(complex(self.pixels(z)), text, _BADGE_SPOTS[1:])) is not None:
            self.plot.sketch.label(z, text, "ink", by.real, -by.imag)

    def badge(self, z: complex, mode: int, name: str) -> None:
        """The mode's name on its colour: at `z`, or else beside a dot there, if there is room."""
        name = name if len(name) <= _LONGEST_BADGE else f"{name[: _LONGEST_BADGE - 1]}…"
        if not np.isfinite(z):
            return
        by, color = (
            self._free(complex(self.pixels(z)), name, _BADGE_SPOTS[len(name) > 2 :]),
            style.mode_color(mode),
        )
        if by != 0:
            self.plot.sketch.mark(z, "circle", 6, fill=color, color="paper", width=1)
        if by is not None:
            self.plot.sketch.label(z, name, style.LIGHT, by.real, -by.imag, color)

    def _free(self, pixel: complex, text: str, spots: Sequence[complex]) -> complex | None:
        """Take the first of the spots round a pixel that has room for the text."""
        wide, right, top = _CHAR * len(text) + 6, self.width, self.height
        in_view = 0 < pixel.real < right and 0 < pixel.imag < top
        for spot in spots:
            spot += _CHAR * (len(text) - 1) / 2 * ((spot.real > 1) - (spot.real < -1))
            at = pixel + spot
            if in_view and not (wide < 2 * at.real < 2 * right - wide and 6 < at.imag < top - 6):
                continue
            if not any(
                abs(at.imag - other.imag) < _LINE and abs(at.real - other.real) < (wide + size) / 2
                for other, size in self.taken
            ):
                self.taken.append((at, wide))
                return spot
        return None


def cuts(sketch: Sketch, result: Sorting, mode: int) -> None:
    """Bold where `mode` jumps, dashed where only others do."""
    own, other = (
        _chain([cut.points for cut in result.cuts if (mode in cut.modes) == wanted])
        for wanted in (True, False)
    )
    sketch.line(other, style.DARK, 1, 0.3, "4 4", kind="cuts")
    sketch.line(own, style.LIGHT, 5, 0.9, kind="cuts")
    sketch.line(own, style.DARK, 2.5, kind="cuts")


def squares(sketch: Sketch, z: Complex, color: str, opacity: float = 0.9) -> None:
    """Points at which two sorts differ."""
    size = 6 if z.size < 200 else 2
    z = z[spread(z.size, 2 * MOST_MARKS)]
    sketch.mark(z, "square", size, fill=style.CLEAR, color=color, width=1, opacity=opacity)


def band(sketch: Sketch, stretches: Sequence[Complex]) -> None:
    """Under polylines along which two sorts differ, with a square where each piece begins."""
    line = np.asarray(_chain(stretches), dtype=complex)
    width = 11 if len(stretches) <= 5 else 6  # many broad bands would run together
    sketch.line(line, style.GOLD, width, 0.4)
    there = np.isfinite(line)
    squares(sketch, line[there & np.diff(there, prepend=False)], "ink")


def selection(sketch: Sketch, z: complex, mode: int) -> None:
    """The point at which the user has selected a mode."""
    sketch.mark(z, "circle", 11, fill=style.mode_color(mode), color="paper", width=2)


def mode_keys(result: Sorting, look: Look, curves: bool = False) -> list[Key]:
    """Dashes tell single curves apart. In a mesh they would be noise, and badges do it."""
    modes = set(drawn_modes(result, look))
    words, dashed = Words(result), curves or geometry(result).is_path
    return [
        Key(
            words.mode(m), style.mode_color(m), dash=style.mode_dash(m, len(modes)) * dashed, mode=m
        )
        for m in words.listed
        if m in modes
    ]


def sign_keys(marks: Sequence[Mark], unsought: Sequence[str] = ()) -> list[Key]:
    """The `unsought` kinds get an entry too, by which the user can ask for them."""
    counts, keys = Counter(mark.kind for mark in marks), []
    for kind, sign in SIGNS.items():
        if counts[kind] or kind in unsought:
            most = f"the {_FEW} gravest" if kind == "doubts" else f"{_most(kind):,}"
            some = f" ({most} of {counts[kind]:,} drawn)" * (counts[kind] > _most(kind))
            keys.append(
                Key(
                    sign.label + some,
                    sign.color,
                    sign.marker,
                    sign.fill,
                    kind=kind * (kind in KINDS),
                )
            )
    return keys


def _most(kind: str) -> int:
    return _FEW if kind in _RANKED else MOST_MARKS


def _crowded(at: Complex) -> Mask:
    """Marks at the very same place look like one, and are no crowd."""
    apart = abs(at[:, None] - at)
    return np.asarray(((apart > 1) & (apart < _CROWDED)).any(axis=1))


def _chain(lines: Sequence[ArrayLike]) -> ArrayLike:
    return np.concatenate([np.append(line, GAP) for line in lines]) if lines else []
