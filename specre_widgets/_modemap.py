"""The result of a sort."""

import dataclasses
from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ._analyse.crossings import find_crossings
from ._analyse.cuts import find_cuts
from ._analyse.records import Crossing, Cusp, Cut, DoubleRoot
from ._analyse.residue import residue
from ._analyse.singularities import label_cusps, label_double_roots
from ._errors import InputError, format_number
from ._match.links import follow
from ._options import Options, Rank, as_polyline, refuse_unknown
from ._surface import Surface
from ._transport.tree import Point, Tree
from ._transport.vectors import carry_vectors
from ._types import Array, Complex, Index, Mask, Real

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from bokeh.models import LayoutDOM


class _Unchanged:
    def __repr__(self) -> str:
        return "unchanged"


_UNCHANGED: Any = _Unchanged()


class ModeMap:
    """Eigenvalues joined into modes over a path or a grid. Made by `sort`, and immutable.

    Mode ``k`` is ``values[..., k]``. What is costly is computed when first asked for.
    """

    _surface: Surface
    _options: Options
    _start_index: Point
    _order: Index
    _uncertain: Mask
    _tree: Tree

    def __init__(self, _surface: Surface, _options: Options) -> None:
        start, order, uncertain, tree = _surface.transport(_options)
        vars(self).update(
            _surface=_surface,
            _options=_options,
            _start_index=start,
            _order=order,
            _uncertain=uncertain,
            _tree=tree,
        )

    @classmethod
    def _restore(
        cls,
        surface: Surface,
        options: Options,
        start: Point,
        order: Index,
        uncertain: Mask,
        vectors: Complex | None,
    ) -> "ModeMap":
        """A result whose arrays are known already."""
        result = cls.__new__(cls)
        shape = (*surface.alpha.shape, -1)
        vars(result).update(
            _surface=surface,
            _options=options,
            _start_index=start,
            _order=order.reshape(shape),
            _uncertain=uncertain.reshape(shape),
            vectors=None if vectors is None else _read_only(vectors),
        )
        return result

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"A ModeMap is immutable, so {name} cannot change. Use resort().")

    __delattr__ = __setattr__

    def _shaped(self, table: Array) -> Array:
        return _read_only(table.reshape(*self.alpha.shape, *table.shape[2:]))

    @property
    def alpha(self) -> Array:
        """The points, as they were given."""
        return _read_only(self._surface.spectrum.alpha)

    @property
    def start(self) -> complex:
        """The point at which the modes were ranked, and from which they were carried."""
        value: complex = np.atleast_2d(self.alpha)[self._start_index].item()
        return value

    @property
    def stencil(self) -> str:
        """``"T"`` or ``"L"``."""
        return self._options.stencil

    @property
    def sweep(self) -> str:
        """``"horizontal"`` or ``"vertical"``."""
        return self._options.sweep

    @property
    def method(self) -> str:
        """The rule that joined the modes."""
        return self._options.method

    @property
    def spectrum(self) -> Complex:
        """The unsorted eigenvalues, ``alpha.shape + (n,)``, which `order` refers to."""
        return _read_only(self._surface.spectrum.values)

    @cached_property
    def values(self) -> Complex:
        """The modes, ``alpha.shape + (modes,)``; NaN where a mode does not exist."""
        return self._shaped(follow(self._surface.values, self._order, np.nan))

    @property
    def order(self) -> Index:
        """Each value's index in the unsorted spectrum; -1 where a mode does not exist.

        ``numpy.take_along_axis(data, order, axis=-1)`` sorts other data alike.
        """
        return self._shaped(self._order)

    @property
    def uncertain(self) -> Mask:
        """True where the step that brought a mode to a point was not settled by the data.

        Only the default method doubts; the others leave this False even where they are wrong.
        """
        return self._shaped(self._uncertain)

    @cached_property
    def residue(self) -> Real:
        """The Cauchy-Riemann residue of `values` on the stencil at each point.

        It is large along cuts. NaN where the stencil does not fit, and so all along a path.
        """
        values = self.values.reshape(self._order.shape)
        return self._shaped(residue(self._surface.alpha, values, self.stencil, self.sweep))

    @cached_property
    def vectors(self) -> Complex | None:
        """Unit eigenvectors of continuous phase, ``alpha.shape + (size, modes)``, if asked for."""
        surface = self._surface
        if surface.spectrum.vectors is None:
            return None
        same = 10 * surface.scales.tiny
        return self._shaped(
            carry_vectors(surface.spectrum.vectors, surface.values, self._order, self._tree, same)
        )

    @property
    def double_roots(self) -> list[DoubleRoot]:
        """The points where a followed mode equals another mode."""
        return list(self._double_roots)

    @property
    def cusps(self) -> list[Cusp]:
        """The points where dω/dα = 0 on a followed mode."""
        return list(self._cusps)

    @property
    def cuts(self) -> list[Cut]:
        """The curves across which followed modes jump. A path has none."""
        return list(self._cuts)

    @cached_property
    def _double_roots(self) -> list[DoubleRoot]:
        return label_double_roots(self._surface.root_sites, self._order)

    @cached_property
    def _cusps(self) -> list[Cusp]:
        return label_cusps(self._surface.cusp_sites, self._order)

    @cached_property
    def _cuts(self) -> list[Cut]:
        surface = self._surface
        if len(surface.alpha) == 1:
            return []
        return find_cuts(
            surface.routes("robust", self.stencil).matching,
            surface.alpha,
            surface.values,
            self._order,
            self._start_index,
            self._double_roots,
            surface.scales.resolution,
        )

    def crossings(self) -> list[Crossing]:
        """The false crossings (C1) and the avoided ones (C4), with their gaps."""
        return find_crossings(self)

    def monodromy(self, loop: ArrayLike) -> Index:
        """The mode that each mode returns as, once round a loop.

        Parameters
        ----------
        loop : array of complex, shape (m,)
            The corners of a polyline; the last is joined to the first. Modes have the numbers that
            they have at the sampled point nearest to the first corner.

        Returns
        -------
        ndarray of int, shape (modes,)
            -1 for a mode that returns as one that is not followed, or ends on the way.
        """
        return self._trace(loop)[2]

    def _trace(self, loop: ArrayLike) -> tuple[Complex, Complex, Index]:
        """Alpha along a loop, the modes' values there, and the permutation."""
        corners = as_polyline("loop", loop, 3)
        if (corners == corners[0]).all():
            raise InputError("The loop stays at one point. Give three or more different corners.")
        anchor, circuit = self._surface.circuit(np.append(corners, corners[0]))
        slots = self._order.reshape(self.alpha.size, -1)[anchor]
        return circuit.for_modes(slots, self._surface.scales.resolution)

    def resort(
        self,
        *,
        start: complex | None = _UNCHANGED,
        stencil: str = _UNCHANGED,
        sweep: str = _UNCHANGED,
        method: str = _UNCHANGED,
        modes: int | None = _UNCHANGED,
        rank: Rank = _UNCHANGED,
        cuts: Sequence[ArrayLike] | None = _UNCHANGED,
        **_unknown: NoReturn,
    ) -> "ModeMap":
        """Sort the same spectrum with other options, without solving the grid again.

        The options are those of `sort`; any that is left out keeps its value.
        """
        given: dict[str, Any] = {
            "start": start,
            "stencil": stencil,
            "sweep": sweep,
            "method": method,
        }
        given |= {"modes": modes, "rank": rank, "cuts": cuts}
        refuse_unknown("resort", _unknown, list(given))
        changes = {key: new for key, new in given.items() if new is not _UNCHANGED}
        if isinstance(rank, list | tuple | np.ndarray) and "modes" not in changes:
            changes["modes"] = None  # a list of eigenvalues brings its own count
        options = dataclasses.replace(self._options, **changes)
        options.check_shape(self.alpha.shape)
        return ModeMap(self._surface.covering(options), options)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the result to a ``.npz`` file that `load` reads back."""
        from ._io import save

        save(self, path)

    def to_pandas(self) -> "pd.DataFrame":
        """A table with one row for each point and mode. Needs the ``pandas`` extra."""
        from ._io import to_pandas

        return to_pandas(self)

    def to_xarray(self) -> "xr.Dataset":
        """The arrays with named axes. Needs the ``xarray`` extra."""
        from ._io import to_xarray

        return to_xarray(self)

    def figure(
        self, view: str = "both", *, mode: int = 0, color: str = "imag", unsorted: bool = False
    ) -> "LayoutDOM":
        """A plot, as a Bokeh object.

        Parameters
        ----------
        view : {"both", "alpha", "omega", "sheets", "slice"}
        mode : int
            The mode that colours the α-plane.
        color : {"imag", "real", "abs", "phase", "residue"}
        unsorted : bool
            Lay the unsorted spectrum under the modes.
        """
        from ._show import figure

        plot: LayoutDOM = figure(self, view, mode=mode, color=color, unsorted=unsorted)
        return plot

    def save_figure(
        self,
        path: str | PathLike[str],
        view: str = "both",
        *,
        mode: int = 0,
        color: str = "imag",
        unsorted: bool = False,
    ) -> None:
        """Write a picture for print, as PDF, SVG or PNG by the suffix. Options as in `figure`."""
        from ._show import save_figure

        save_figure(self, path, view, mode=mode, color=color, unsorted=unsorted)

    def save_html(
        self,
        path: str | PathLike[str],
        *,
        mode: int = 0,
        color: str = "imag",
        unsorted: bool = False,
        title: str | None = None,
    ) -> None:
        """Write one page that opens offline, with hover and zoom. Options as in `figure`."""
        from ._show import save_html

        save_html(self, path, mode=mode, color=color, unsorted=unsorted, title=title)

    def __repr__(self) -> str:
        shape, count = self.alpha.shape, self._order.shape[-1]
        where = (
            f"a path of {shape[0]} points" if len(shape) == 1 else f"a {shape[0]} x {shape[1]} grid"
        )
        how = f"{self.method}, {self.stencil} stencil"
        rows = {
            "start": format_number(self.start),
            "method": how if len(shape) == 1 else f"{how}, {self.sweep} sweep",
            "uncertain": f"{self._uncertain.sum()} of {(self._order >= 0).sum()} steps"
            if self.method == "robust"
            else "not judged by this method",
        }
        lines = [f"  {name:<10} {text}" for name, text in rows.items()]
        return "\n".join([f"ModeMap of {count} mode{'s' * (count != 1)} on {where}", *lines])


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view
