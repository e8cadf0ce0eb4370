"""The eigenvalues and shapes at the nodes of a chain, whether given or found between the points.

A function is asked through its sampler. A stack, or a full set of shapes, is `Interpolated`.
"""

from typing import NamedTuple

import numpy as np

from .._solve import compacted
from .._solve.eigen import Eigen
from .._solve.sampler import Samples
from .._solve.spectrum import Spectrum
from .._types import Array, Complex, Index, Mask, Real
from .chain import Chain
from .interpolated import Interpolated
from .links import follow
from .nearest import assign
from .overlap import Overlap, linearised
from .table import plain

_BATCH_BYTES = 1 << 24  # of the vectors that one request for new points may return
_CONSEQUENCE = "close calls were judged without the points at which it did; see `uncertain`"


class Spectra(NamedTuple):
    """Sorted spectra between the given points."""

    values: Complex
    """``(points, n)``, padded with NaN."""
    errors: Real
    """What an interpolated matrix or an approximate solver adds to the rounding of each."""
    failed: Mask
    """``(points,)``: where the source raised."""


class Eigenpairs:
    """``slot`` says which of the solver's slots each of the chain's is, at the given points."""

    def __init__(self, spectrum: Spectrum, chain: Chain, slot: Index) -> None:
        spectrum = compacted(spectrum)
        self._spectrum, self._slot = spectrum, slot
        self._interpolated = Interpolated(spectrum, chain) if Interpolated.suits(spectrum) else None
        self._as_given, self._warned = chain.as_given, False
        self.size = spectrum.vector_size or 0
        """The length of a shape; 0 if there are none to be had."""
        self.at_hand = spectrum.vectors is not None or bool(
            spectrum.shapes and spectrum.shapes.at_hand
        )
        """Whether the shapes at the given points cost no solve."""

    def error(self, step: Index) -> Real:
        """How far off a spectrum solved within each given step may be; infinite if none can be."""
        if self._interpolated is not None:
            return self._interpolated.error(step)
        return np.full(len(step), np.inf if self._spectrum.sampler is None else 0.0)

    def between(self, step: Index, alpha: Complex, as_nodes: bool = False) -> Spectra:
        """The spectra at points within these steps. The shapes of future nodes are found too."""
        shaped = as_nodes and self.size > 0
        batch = max(1, _BATCH_BYTES // (16 * self._slot.shape[1] * max(self.size * shaped, 1)))
        parts = [
            self._solve(step[k : k + batch], alpha[k : k + batch], shaped)[:3]
            for k in range(0, len(alpha), batch)
        ]
        width = max(self._slot.shape[1], *(values.shape[1] for values, _, _ in parts))

        def stacked(tables: tuple[Array, ...], fill: float) -> Array:
            pads = [((0, 0), (0, width - table.shape[1])) for table in tables]
            return np.vstack(
                [np.pad(t, pad, constant_values=fill) for t, pad in zip(tables, pads, strict=True)]
            )

        values, errors, failed = zip(*parts, strict=True)
        return Spectra(stacked(values, np.nan), stacked(errors, 0), np.concatenate(failed))

    def _solve(self, step: Index, alpha: Complex, shaped: bool) -> Samples:
        """The spectra at some points, sorted."""
        if self._interpolated is not None:
            found = self._interpolated.at(step, alpha, shaped)
        else:
            sampler = self._spectrum.sampler
            assert sampler is not None
            with sampler.working(consequence=None if self._warned else _CONSEQUENCE):
                found = sampler.at(self._as_given(alpha), shaped)
            self._warned |= bool(found.failed.any())
        order = np.argsort(found.values, axis=1, kind="stable")
        values, vectors = Eigen(found.values, found.vectors).take(order)
        errors = np.take_along_axis(found.errors, order, axis=1)
        return Samples(values, errors, found.failed, vectors)

    def shapes(self, chain: Chain, nodes: Index) -> Array:
        """Unit vectors ``(len(nodes), size, n)`` in the chain's slots; zero where there is none."""
        point, found = chain.point[nodes], list[tuple[int, Array, Index]]()
        if len(given := np.flatnonzero(point < chain.points)):
            vectors = self._spectrum.vectors_at(point[given])
            found += zip(given, vectors, self._slot[point[given]], strict=True)
        if len(added := np.flatnonzero(point >= chain.points)):
            found += zip(added, *self._added_shapes(chain, nodes[added]), strict=True)
        kind = np.result_type(*{vectors.dtype for _, vectors, _ in found})
        shapes = np.zeros((len(nodes), self.size, chain.n), kind)
        for k, vectors, slots in found:
            if vectors.size:
                shapes[k, :, : len(slots)] = vectors.take(slots, axis=1)
                shapes[k, :, np.flatnonzero((slots < 0) | np.isnan(vectors[0, slots]))] = 0
        return shapes if shapes[0, :, 0].imag.any() else plain(shapes)

    def _added_shapes(self, chain: Chain, nodes: Index) -> tuple[Array, Index]:
        """The shapes at nodes between the points, and which of them is in each slot."""
        values, _, _, vectors = self._solve(chain.step_of(nodes), chain.alpha[nodes], True)
        if vectors is None:
            return np.zeros((len(nodes), self.size, 0)), chain.slots(len(nodes))
        # A point that had been forgotten, and is solved again, may come out in another order.
        known, slots = chain.values[nodes, :-1], chain.slots(len(nodes)).copy()
        slots[:, values.shape[1] :] = -1
        again = (np.nan_to_num(follow(values, slots, 0)) != np.nan_to_num(known)).any(axis=1)
        slots[again] = assign(np.abs(known[again, :, None] - values[again, None, :]))
        return vectors, slots

    def overlap(
        self, chain: Chain, tails: Index, heads: Index, slots: Index | None = None
    ) -> tuple[Overlap, Mask]:
        """The overlap between pairs of nodes, and which shapes there are at either, ``(2, ...)``.

        ``slots`` (2, items, k) picks some of the modes.
        """
        nodes, at = np.unique(np.stack([tails, heads]), return_inverse=True)
        shapes = self.shapes(chain, nodes)
        exact = self._spectrum.complete and slots is None
        if exact:
            shapes = linearised(shapes, chain.values[nodes, :-1])
        at = at.reshape(2, -1)
        given = shapes[:, 0] != 0  # which mostly tells already
        given = given if given.all() else np.asarray(shapes.any(axis=1))
        # Along a line the ends are two slices of the shapes, which need no copy.
        in_line = np.array_equal(at, np.arange(len(tails)) + np.arange(2)[:, None])
        ends = [shapes[:-1], shapes[1:]] if in_line else list(shapes[at])
        if slots is not None:
            ends = list(np.take_along_axis(np.array(ends), slots[:, :, None, :], axis=3))
        return Overlap(ends[0], ends[1], exact, self._spectrum.orthonormal), given[at]
