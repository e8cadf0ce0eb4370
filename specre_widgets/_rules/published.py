"""SPEC-RE as published, faults included: each mode takes its own minimum of F over all (l, k)."""

from functools import cached_property

import numpy as np

from .._errors import InputError, SourceError
from .._solve.spectrum import Spectrum
from .._types import Complex, Index
from .stencil import neighbours, off_path, residue_table, slopes, sweep_lines

_CHUNK = 2**16  # entries of the tables of F held at once: few enough to stay in the cache


class Published:
    """The paper's march over one spectrum. It keeps what it can use again from another start."""

    def __init__(self, spectrum: Spectrum) -> None:
        self._sampler = spectrum.sampler
        self._shape = np.atleast_2d(spectrum.alpha).shape
        self._alpha = spectrum.alpha.ravel()
        self._values = spectrum.values.reshape(self._alpha.size, -1)
        self._beside_one: dict[int, Complex] = {}
        self._decided: dict[tuple[str, str, int], Index] = {}

    def order(self, start: tuple[int, int], slots: Index, stencil: str, sweep: str) -> Index:
        """Follow ``slots`` from ``start`` to every point that no break cuts off.

        Returns the slot of each mode, shape ``(rows, columns, len(slots))``, -1 for none. Nothing
        stops two modes from taking the same slot.
        """
        grid = self._alpha.reshape(self._shape)
        lines = sweep_lines(grid, sweep)
        line, position = np.argwhere(lines == np.ravel_multi_index(start, self._shape))[0]
        order = np.full((grid.size, len(slots)), -1, np.intp)
        order[lines[line, position]] = slots
        if len(lines) > 1:
            # Method (ii): of all that a line says about the next one, only its seed is kept.
            ahead = neighbours(self._alpha, lines.T, 1)[position]
            self._seed(order, lines[line:, position], ahead[line:])
            self._seed(order, lines[line::-1, position], ahead[line::-1])
        across = self.across(lines, line)
        for way in (1, -1):
            key = (sweep, stencil, way)
            self._march(order, lines[:, position::way], across[:, position::way], key)
        return order.reshape(*self._shape, len(slots))

    def across(self, lines: Index, start_line: int) -> Index:
        """The stencil's point across the sweep for each pivot; on a path, the pivot itself."""
        if len(lines) == 1:
            return lines
        return neighbours(self._alpha, lines, np.where(np.arange(len(lines)) < start_line, -1, 1))

    def beside(self, point: int) -> tuple[complex, Complex]:
        """Alpha and the spectrum one step off a path, at one point only."""
        alpha = off_path(self._alpha)[point]
        if "beside_path" in self.__dict__:
            return alpha, self.beside_path[1][point]
        if point not in self._beside_one:
            self._beside_one[point] = self._solve_beside(np.array([alpha]))[0]
        return alpha, self._beside_one[point]

    @cached_property
    def beside_path(self) -> tuple[Complex, Complex]:
        """Alpha and the spectrum at the points that `across` refers to."""
        if min(self._shape) > 1:
            return self._alpha, self._values
        alpha = off_path(self._alpha)
        found = self._solve_beside(alpha[~np.isnan(alpha)])
        values = np.full((len(alpha), found.shape[1]), np.nan, complex)
        values[~np.isnan(alpha)] = found
        return alpha, values

    def _solve_beside(self, alpha: Complex) -> Complex:
        need = "The published rule needs the spectrum one step off the path, at complex alpha"
        if self._sampler is None:
            raise InputError(
                f"{need}, and samples do not have it. Give a function or a 2-D grid, or use "
                "method='robust'."
            )
        # The rule flags nothing, so it cannot go on without a point.
        fault = self._sampler.fault(alpha[0])
        if fault is None:
            found = self._sampler.at(alpha)
            if not found.failed.any():
                return found.values
            fault = self._sampler.fault(alpha[found.failed][0])
        raise SourceError(f"{need}; method='robust' stays on the path. {fault}") from fault

    def _seed(self, order: Index, spine: Index, ahead: Index) -> None:
        """Carry the modes from line to line by the k of each line's first, L-shaped, stencil."""
        for pivot, following, across in zip(spine, ahead, spine[1:], strict=False):
            modes = np.flatnonzero(order[pivot] >= 0)
            if following < 0 or not len(modes):
                return
            here = (np.full(len(modes), pivot), order[pivot, modes])
            others = (np.full(len(modes), point) for point in (following, across))
            order[across, modes] = self._choose(here, here, *others)[1]

    def _march(self, order: Index, lines: Index, across: Index, key: tuple[str, str, int]) -> None:
        """Fill in ``lines`` from their first points, all at once."""
        n = self._values.shape[1]
        if key not in self._decided:
            self._decided[key] = np.full((*self._values.shape, 2), -2, np.intp)
        # For each pivot and slot: the last question asked there, and its answer. Most come up again
        # while the start is dragged.
        decided = self._decided[key]
        for step in range(lines.shape[1] - 1):
            line, mode = np.nonzero((order[lines[:, step]] >= 0) & (across[:, step, None] >= 0))
            if not len(line):
                return
            central = key[1] == "T" and step > 0
            pivot, back, ahead = (
                lines[line, step],
                lines[line, step - central],
                lines[line, step + 1],
            )
            slot, back_slot, side = order[pivot, mode], order[back, mode], across[line, step]
            question = (side * 2 + central) * n + back_slot
            asked, answer = decided[pivot, slot].T
            new = np.flatnonzero(asked != question)
            if len(new):
                answer[new] = self._choose(
                    (pivot[new], slot[new]), (back[new], back_slot[new]), ahead[new], side[new]
                )[0]
                decided[pivot[new], slot[new]] = np.column_stack([question[new], answer[new]])
            order[ahead, mode] = answer

    def _choose(
        self, pivot: tuple[Index, Index], back: tuple[Index, Index], ahead: Index, side: Index
    ) -> tuple[Index, Index]:
        """The (l, k) of least F for each stencil. ``pivot`` and ``back`` are (points, slots)."""
        alpha, values = self._alpha, self._values
        side_alpha, side_values = self.beside_path
        along = slopes(values[ahead], values[back], alpha[ahead] - alpha[back[0]])
        across = slopes(side_values[side], values[pivot], side_alpha[side] - alpha[pivot[0]])
        best = np.full((2, len(ahead)), -1, np.intp)
        pairs = along.shape[1] * across.shape[1]
        if pairs:
            size = max(1, _CHUNK // pairs)
            for first in range(0, len(ahead), size):
                part = slice(first, first + size)
                table = residue_table(along[part], across[part]).reshape(-1, pairs)
                least = table.argmin(axis=1)
                found = table[np.arange(len(table)), least] < np.inf
                best[:, part] = np.where(found, np.divmod(least, across.shape[1]), -1)
        return best[0], best[1]
