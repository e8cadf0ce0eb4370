"""The plain record of one sort, which plots, files and answers are functions of."""

import copy
import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._analyse.cuts import find_cuts
from ._analyse.doubts import Doubt, Event, FlaggedSteps, find_events
from ._analyse.records import Crossing, Cusp, Cut, DoubleRoot
from ._analyse.residue import residue
from ._errors import InputError
from ._labels import Labels
from ._local.atlas import Atlas
from ._match.links import follow, invert
from ._options import Options, as_polyline
from ._surface import Surface
from ._transport.tree import Point, Tree
from ._transport.vectors import carry_vectors
from ._types import Array, Complex, Index, Mask, Real
from ._unrolled import Unrolled, merged_cuts


@dataclass(frozen=True, eq=False)
class Sorting:
    """A surface, and the modes that one set of options picks out on it.

    The fields have the axes ``(rows, columns, modes)``, a path being one row. The properties have
    the shapes and meanings that `ModeMap` documents, and are worked out when first asked for.
    """

    surface: Surface
    options: Options
    start_index: Point
    slots: Index
    """The slot of each mode at each point; -1 where it does not exist."""
    flags: Mask
    """Whether the step that brought a mode to a point is in doubt."""
    tree: Tree | None = None
    """The way that the modes were carried. A loaded result has none."""
    labelling: Labels = field(default_factory=Labels)

    @classmethod
    def of(cls, surface: Surface, options: Options) -> "Sorting":
        start, slots, flags, tree = surface.transport(options)
        if options.period is not None:
            surface = unrolled = Unrolled.along(surface, options, slots, tree)
            slots = unrolled.slots
        return cls(surface, options, start, slots, flags, tree)

    def knowing(self, **known: Any) -> "Sorting":
        """A copy with these fields or lazy properties set, which keeps all that is worked out."""
        other = copy.copy(self)
        vars(other).update(known)
        return other

    def resort(self, *, labels: Mapping[str, Any] | None = None, **changes: Any) -> "Sorting":
        """The same spectrum under other options. ``labels`` refer to the new numbers of modes."""
        if isinstance(changes.get("rank"), list | tuple | np.ndarray):
            changes.setdefault("modes", None)  # a list of eigenvalues brings its own count
        options = dataclasses.replace(self.options, **changes)
        options.check_shape(self.alpha.shape)
        if set(changes) <= {"growth"} and (changes or labels is not None):
            return self.knowing(options=options).labelled(labels)
        fresh = Sorting.of(self.surface.given.covering(options), options)
        return fresh.knowing(labelling=self.labelling).labelled(labels)

    def labelled(self, labels: Mapping[str, Any] | None) -> "Sorting":
        """With the user's ``labels=`` merged in."""
        return self.knowing(
            labelling=self.labelling.merged(labels, self.given_slots, self.start_point)
        )

    def with_slot_names(self, names: Sequence[str | None]) -> "Sorting":
        """Name each curve after the column of the unsorted spectrum that holds it at the start."""
        exists = ~np.isnan(self.spectrum.reshape(self.alpha.size, -1))
        pins = dict(self.labelling.pins)
        for slot, name in enumerate(names):
            points = np.flatnonzero(exists[:, slot])
            if name is not None and len(points):
                pins[int(points[np.abs(points - self.start_point).argmin()]), slot] = name
        return self.knowing(labelling=dataclasses.replace(self.labelling, pins=pins))

    @property
    def labels(self) -> dict[str, Any]:
        return self.labelling.as_dict(self.given_slots)

    @property
    def names(self) -> list[str]:
        """What to call each mode: the user's name for it, or else its number."""
        given = self.labelling.names(self.given_slots)
        return [str(mode) if name is None else name for mode, name in enumerate(given)]

    @property
    def start_point(self) -> int:
        """The flat index of the start."""
        return int(np.ravel_multi_index(self.start_index, self.surface.alpha.shape))

    def _shaped(self, table: Array) -> Array:
        return read_only(table.reshape(*self.alpha.shape, *table.shape[2:]))

    @property
    def alpha(self) -> Array:
        return read_only(self.surface.spectrum.alpha)

    @property
    def start(self) -> complex:
        value: complex = np.atleast_2d(self.alpha)[self.start_index].item()
        return value

    @property
    def stencil(self) -> str:
        return self.options.stencil

    @property
    def sweep(self) -> str:
        return self.options.sweep

    @property
    def method(self) -> str:
        return self.options.method

    @property
    def spectrum(self) -> Complex:
        return read_only(self.surface.given.spectrum.values)

    @cached_property
    def values(self) -> Complex:
        return self._shaped(follow(self.surface.values, self.slots, np.nan))

    @property
    def order(self) -> Index:
        return self._shaped(self.given_slots)

    @property
    def given_slots(self) -> Index:
        """The `slots` in the spectrum as the source gave it. They differ only under a period."""
        if self.options.period is None:
            return self.slots
        return np.where(self.slots < 0, -1, self.slots % self.spectrum.shape[-1])

    @property
    def uncertain(self) -> Mask:
        return self._shaped(self.flags)

    @cached_property
    def residue(self) -> Real:
        values = self.values.reshape(self.slots.shape)
        return self._shaped(residue(self.surface.alpha, values, self.stencil, self.sweep))

    @cached_property
    def vectors(self) -> Complex | None:
        surface, slots = self.surface.given, self.given_slots
        if surface.spectrum.vectors is None or self.tree is None:
            return None
        same = 10 * surface.scales.tiny
        return self._shaped(
            carry_vectors(surface.spectrum.vectors, surface.values, slots, self.tree, same)
        )

    @cached_property
    def atlas(self) -> Atlas:
        """The modes between the points."""
        return Atlas(self.surface.sheets_for(self.options), self.slots.reshape(self.alpha.size, -1))

    @cached_property
    def double_roots(self) -> list[DoubleRoot]:
        surface = self.surface
        return list(
            surface.once(surface.singularities.double_roots(surface.with_copies(self.slots)))
        )

    @cached_property
    def cusps(self) -> list[Cusp]:
        return self.surface.singularities.cusps(self.slots)

    @cached_property
    def cuts(self) -> list[Cut]:
        surface = self.surface
        if len(surface.alpha) == 1:
            return []
        cuts = find_cuts(
            surface.routes("robust", self.stencil).matching,
            surface.alpha,
            surface.values,
            self.slots,
            self.start_index,
            self.double_roots,
            surface.scales.resolution,
        )
        return cuts if self.options.period is None else merged_cuts(cuts)

    @cached_property
    def events(self) -> list[Event]:
        """The doubts, the gravest first, each with the joins that would keep or swap it."""
        surface = self.surface
        if not self.flags.any():
            return []
        tree = self.tree or surface.transport(self.options)[3]
        links = surface.routes_for(self.options).matching
        slots = surface.with_copies(self.slots)
        flags = np.tile(self.flags, slots.shape[-1] // self.slots.shape[-1])
        flags[..., self.slots.shape[-1] :] &= slots[..., self.slots.shape[-1] :] >= 0
        steps = FlaggedSteps(
            links, surface.alpha, surface.values, surface.scales, slots, flags, tree.parent
        )
        return [
            dataclasses.replace(event, doubt=doubt)
            for event in find_events(steps)
            for doubt in surface.once([event.doubt])
        ]

    @property
    def doubts(self) -> list[Doubt]:
        return [event.doubt for event in self.events]

    @property
    def line(self) -> Index:
        """The flat indices of a path, or of a grid's line through the start along the sweep."""
        points = np.arange(self.alpha.size).reshape(self.surface.alpha.shape)
        row, column = self.start_index
        vertical = np.size(points, 1) == 1 or (self.sweep == "vertical" and len(points) > 1)
        return points[:, column] if vertical else points[row]

    def crossings(self) -> list[Crossing]:
        surface = self.surface
        slots = surface.with_copies(self.slots)
        found = surface.singularities.crossings(self.line, slots, surface.matching)
        nearest = abs(self.options.period or np.inf) / 2  # growth rates cross on every copy
        return [x for x in surface.once(found) if not x.gap > nearest or x.other_alpha != x.alpha]

    def round_loop(self, loop: ArrayLike) -> tuple[Complex, Complex, Index]:
        """Alpha along a loop, the modes' values there, and the permutation."""
        corners = as_polyline("loop", loop, 3)
        if (corners == corners[0]).all():
            raise InputError("The loop stays at one point. Give three or more different corners.")
        anchor, circuit = self.surface.circuit(np.append(corners, corners[0]))
        slots = self.slots.reshape(self.alpha.size, -1)[anchor]
        alpha, values, modes = circuit.for_modes(slots, self.surface.scales.resolution)
        if self.options.period is not None:  # a mode may return as a copy
            n, returns = self.spectrum.shape[-1], follow(circuit.returns, slots)
            given = follow(invert(np.where(slots < 0, -1, slots % n), n), returns % n)
            modes = np.where((modes < 0) & (returns >= 0), given, modes)
        return alpha, values, modes


def read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view
