"""The plain record of a chart: a sort on the plane x + iy of the places of its two axes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._answers import TrackPoint
from .._growth import growth_rate
from .._match.links import follow, invert
from .._match.matching import Links, Matching
from .._options import Options
from .._period import turns
from .._solve import EPS, Sampler, Spectrum
from .._solve.memory import Solved
from .._sorting import Sorting, read_only
from .._surface import Surface
from .._transport.tree import Point
from .._types import Array, Complex, Index, Real
from .._unrolled import Unrolled
from .axis import Axis


@dataclass(frozen=True, eq=False)
class Plane:
    sorting: Sorting
    x: Axis
    """Alpha, along a row."""
    y: Axis
    """The parameter, along a column."""
    keyword: str
    row_sampler: Callable[[float], Sampler | None] | None = None
    """The user's own function of alpha, at a value of the parameter; None if there is none."""

    @cached_property
    def growth(self) -> Real:
        rates = growth_rate(self.sorting.values, self.sorting.options.growth)
        return read_only(np.fmax.reduce(rates, axis=-1))

    @cached_property
    def rounding(self) -> float:
        """The growth rate that rounding may give to a neutral mode, even where two meet."""
        scales = self.sorting.surface.scales
        return scales.resolution / (scales.size if self.sorting.options.growth == "abs" else 1)

    @cached_property
    def may_grow(self) -> bool:
        """Whether there is a sign that the modes are more than real levels, such as bands."""
        spectrum = self.sorting.surface.spectrum
        if spectrum.hermitian and self.sorting.options.growth == "imag":
            return False
        is_solved = spectrum.probe is not None or spectrum.stack is not None
        return is_solved or bool(np.nan_to_num(self.growth).any())

    def double_roots(self) -> list[TrackPoint]:
        return [
            self.point(root.alpha, root.omega, root.error, root.error)
            for root in self.sorting.double_roots
        ]

    def nearest(self, z: complex) -> Point:
        """The row and the column of the nearest point."""
        return self.y.nearest(z.imag), self.x.nearest(z.real)

    def renumbered(self, modes: set[int], here: Point, there: Point) -> set[int]:
        """The numbers that these modes have at a point nearby: others, across a cut.

        Where that depends on the way, as beside a double root, they keep the chart's numbers.
        """
        slots, matching = self.sorting.slots, self.sorting.surface.matching
        found = []
        for axes in ((0, 1), (1, 0)):
            at, held = list(here), slots[here][sorted(modes)]
            for axis in axes:
                links = matching.right if axis else matching.up
                while at[axis] < there[axis]:
                    held = follow(links.to[*at], held)
                    at[axis] += 1
                while at[axis] > there[axis]:
                    at[axis] -= 1
                    held = follow(invert(links.to[*at]), held)
            found.append(set(np.flatnonzero(np.isin(slots[there], held[held >= 0])).tolist()))
        return (found[0] & found[1]) or modes

    def snapped(self, z: complex) -> complex:
        return complex(self.sorting.alpha[self.nearest(z)])

    def cell(self, z: complex) -> complex:
        """The width and the height of the cell that holds a point."""
        return complex(self.x.step_at(z.real), self.y.step_at(z.imag))

    def is_on_edge(self, z: complex, error: float) -> bool:
        return min(z.real, z.imag, self.x.last - z.real, self.y.last - z.imag) <= error

    def in_units(self, z: Array) -> Complex:
        """Points of the plane as alpha + i parameter."""
        return np.asarray(self.x.values_at(z.real) + 1j * self.y.values_at(z.imag))

    def in_places(self, alpha: Array, parameter: Array) -> Complex:
        return np.asarray(self.x.place(alpha) + 1j * self.y.place(parameter))

    def point(self, z: complex, omega: complex, x_error: float, y_error: float) -> TrackPoint:
        """A point of the plane, and the errors of its place, in the user's units."""
        alpha, parameter = self.x.value(z.real), self.y.value(z.imag)
        error = max(x_error * self.x.rate(z.real)[0], y_error * self.y.rate(z.imag)[0])
        rounding = EPS * max(abs(alpha), abs(parameter))
        return TrackPoint(parameter, alpha, complex(omega), float(error + rounding))

    def line(self, index: int, vertical: bool) -> Sorting:
        """A row or a column over its places, with each eigenvalue running on unbroken."""
        whole, options = self.sorting.surface, Options(growth=self.sorting.options.growth)
        origin = 0j + self.x.places[index] if vertical else 1j * self.y.places[index]
        sampler = self.sampler_along(origin, vertical)
        places = (self.y if vertical else self.x).places
        return Sorting.of(_part(whole, index, vertical, places, sampler, options), options)

    def sampler_along(self, origin: complex, vertical: bool) -> Sampler | None:
        whole = self.sorting.surface.spectrum.sampler
        way = 1j if vertical else 1
        return whole and _SamplerAlong(whole.probe, True, whole=whole, origin=origin, way=way)

    def row(self, index: int) -> Sorting:
        """A row as a sort of the user's own function and alpha, with the chart's modes."""
        whole, column = self.sorting, self.sorting.start_index[1]
        joins: Any = [
            tuple((self.x.values[self.x.nearest(z.real)], omega) for z, omega in join)
            for join in whole.options.joins or ()
            if all(self.y.nearest(z.imag) == index for z, _ in join)
        ]
        options = replace(
            whole.options, start=self.x.values[column], sweep="horizontal", cuts=None, joins=joins
        )
        sampler = self.row_sampler and self.row_sampler(float(self.y.values[index]))
        surface = _part(whole.surface.given, index, False, self.x.values, sampler, options)
        slots = whole.order[index]
        if options.period is not None:
            given = follow(surface.values[0], slots, np.nan)
            shifts = turns(whole.values[index] - given, options.period)
            surface = Unrolled(surface, options, slots[None], shifts[None])
            slots = surface.slots[0]
        links = surface.routes_for(options).matching.right
        doubt = follow(links.doubt[0], slots[:-1], False) & (whole.method == "robust")
        crosses_cut = (follow(links.to[0], slots[:-1]) != slots[1:]) & (slots[:-1] >= 0)
        flags = np.insert(doubt | crosses_cut, column, False, axis=0) & (slots >= 0)
        names = {"modes": whole.labels.get("modes")}
        row = Sorting(surface, options, (0, column), slots[None], flags[None])
        row = row.knowing(vectors=None if whole.vectors is None else whole.vectors[index])
        return row.knowing(labelling=replace(whole.labelling, pins={})).labelled(names)


def _part(
    whole: Surface,
    index: int,
    vertical: bool,
    alpha: Array,
    sampler: Sampler | None,
    options: Options,
) -> Surface:
    """A line with the links that the chart has found for it."""
    part: Any = np.s_[:, index] if vertical else index

    def sliced(table: Any) -> Any:
        return None if table is None else table[part]

    points = sliced(np.arange(whole.alpha.size).reshape(whole.alpha.shape))
    tables = ("values", "vectors", "stack", "errors")
    spectrum = replace(
        whole.spectrum,
        alpha=alpha,
        probe=sampler.probe if sampler else None,
        sampler=sampler,
        shapes=whole.spectrum.shapes and _ShapesAt(whole.spectrum, points),
        analytic=True,
        **{name: sliced(getattr(whole.spectrum, name)) for name in tables},
    )
    links = whole.matching.up if vertical else whole.matching.right
    along = replace(links, **{k: t[part][None] for k, t in vars(links).items() if t is not None})
    none = np.empty((0, *spectrum.values.shape), np.intp)
    surface = Surface(spectrum, options)
    surface.matching = Matching(along, Links(none, none.astype(np.uint8)))
    return surface


@dataclass(frozen=True, eq=False, kw_only=True)
class _SamplerAlong(Sampler):
    """The sampler of a plane, asked by the place along a line."""

    whole: Sampler
    origin: complex
    way: complex

    def _rows(self, points: list[complex], vectors: bool) -> list[Solved]:
        return self.whole._rows([self.origin + self.way * t.real for t in points], vectors)


@dataclass(frozen=True, eq=False)
class _ShapesAt:
    """The `Shapes` of some of the points of a spectrum."""

    spectrum: Spectrum
    points: Index

    @property
    def size(self) -> int:
        return self.spectrum.vector_size or 0

    @property
    def at_hand(self) -> bool:
        return bool(self.spectrum.shapes and self.spectrum.shapes.at_hand)

    def at(self, points: Index) -> Array:
        return self.spectrum.vectors_at(self.points[points])
