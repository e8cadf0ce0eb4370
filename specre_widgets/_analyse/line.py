"""The sheets of the eigenvalues along a path, or along one line of a grid."""

import numpy as np

from .._local.path import PathCover
from .._match.links import accumulate, complete, follow
from .._match.matching import Reason
from .._types import Array, Complex, Index, Real
from .lattice import Lattice


class Line:
    """The sheets that the modes of ``order`` run on, at these flat ``points``.

    A sheet keeps to the links of the matching for as long as they go on. A mode keeps to one
    sheet, unless ``gap``, ``follow``, ``joins``, a cut or another method makes it jump. A *place*
    on the line is the index of a point plus a fraction of the next step.
    """

    def __init__(self, lattice: Lattice, points: Index, order: Index) -> None:
        self.lattice, width, n = lattice, order.shape[1], lattice.n
        upright = len(points) > 1 and points[1] - points[0] == width
        links = lattice.matching.up if upright else lattice.matching.right
        edges = np.divmod(points[:-1], width)
        to = links.to[edges]
        # Joining the loose ends gives n columns of full length. A sheet is a piece of one.
        columns = accumulate(complete(to)[None])[0]
        pieces = np.vstack([np.zeros(n, np.intp), np.cumsum(follow(to, columns[:-1]) < 0, axis=0)])
        names = np.empty_like(columns)
        np.put_along_axis(names, columns, pieces * n + np.arange(n), axis=1)
        held = follow(names, order.reshape(-1, order.shape[-1])[points])
        piece, self._column = np.divmod(used := np.unique(held[held >= 0]), n)
        slots = np.where(pieces[:, self._column] == piece, columns[:, self._column], -1)
        doubt = follow(links.reason[edges], slots[:-1], 0) >= Reason.UNRESOLVED

        kept = np.flatnonzero(np.diff(lattice.alpha[points], prepend=np.nan) != 0)
        self.points, self.alpha = points[kept], lattice.alpha[points[kept]]
        self.slots: Index = slots[kept]
        """``(points, sheets)``; -1 beyond the ends of a sheet."""
        self.sheets: Index = np.where(held < 0, -1, np.searchsorted(used, held))[kept]
        """``(points, modes)``: the sheet that each mode is on."""
        self.doubt = doubt[kept[1:] - 1]
        """``(points - 1, sheets)``: whether the link to the next point is in doubt."""
        own, every = (self.points[:, None], self.slots), (self.points[:, None], columns[kept])
        self.values: Complex = lattice.values[own]
        self.noise: Real = np.maximum(lattice.precision[own] / 2, lattice.resolution[own] / 10)
        """The least change of each value that counts."""
        self.spectra: Complex = lattice.values[every]
        """``(points, n)``: all the eigenvalues, each continued in its column."""
        onward = np.where(np.diff(pieces[kept], axis=0), -1, np.arange(n))
        self._models = PathCover(self.alpha, self.spectra, onward, lattice.noise[every])

    def mode(self, place: float, sheet: int) -> int | None:
        """The mode that is on a sheet at the nearest point, if any is."""
        modes = np.flatnonzero(self.sheets[round(place)] == sheet)
        return int(modes[0]) if len(modes) else None

    def along_chords(self, table: Array, places: Real | float) -> Complex:
        """A table ``(points, ...)`` between its points, in straight lines."""
        before, after = np.floor(places).astype(np.intp), np.ceil(places).astype(np.intp)
        return np.asarray(table[before] + (places - before) * (table[after] - table[before]))

    def alpha_at(self, places: Real | float) -> Complex:
        return self.along_chords(self.alpha, places)

    def values_at(self, places: Real, sheets: Index) -> Complex:
        """Each sheet at its place, by its model, or where there is none, by its chord."""
        places, sheets = np.broadcast_arrays(places, sheets)
        step = np.minimum(places.astype(np.intp), len(self.points) - 2)
        here, there = self.values[step, sheets], self.values[step + 1, sheets]
        values = np.where(
            places % 1,
            here + (places - step) * (there - here),
            self.values[places.astype(np.intp), sheets],
        )
        inside = (places % 1 > 0) & ~np.isnan(values)
        alpha: Array = self.alpha_at(places[inside])
        alpha = alpha.real if np.isrealobj(self._models.alpha) else alpha
        modelled = self._models.evaluate(step[inside], self._column[sheets[inside]], alpha).values
        values[inside] = np.where(np.isnan(modelled), values[inside], modelled)
        return np.asarray(values)
