"""The test of Briggs and Bers: do the two roots alpha(omega) of a cusp pinch the real axis?

R. J. Briggs, "Electron-stream interaction with plasmas" (1964), chapter 2.
"""

import copy
from dataclasses import dataclass, field, replace

import numpy as np

from ..._analyse.records import Cusp, brief
from ..._errors import InputError
from ..._growth import growth_gradient, growth_rate, with_growth_rate
from ..._progress import Task, working
from ..._sorting import Sorting
from ..._types import Complex, Real
from ..records import Pinch, TrackPoint
from .continuation import Walk
from .corrector import SAME, Corrector, Node
from .equations import Equations
from .family import Family, SampledFamily, SourceFamily, Stuck, is_analytic, nearest_first
from .segment import UNBOUNDED, Segment
from .start import Scales, Start, foreign, is_listed
from .temporal import Ceiling, SourceCeiling, ceiling_of_samples

_RADII = np.array([1e-2, 3e-3, 1e-3, 1e-4])  # of the scale: where the branches are picked up
_FURTHER = 0.25  # the branches are followed past the ceiling by this share of the way to it
_NEAR = 0.1  # the largest p at which a branch is picked up
_SPURIOUS = 1e3  # times the mode's own motion: an eigenvalue this far off does not count
_ROUNDING = 1e-11  # of the largest eigenvalue of a matrix that is far from normal
_TILT = 1e-2  # of the rise: the frequency that is added to go round a second cusp
_ROUNDS = 4  # of following the branches, each of which may lead to a higher temporal mode
_MOST_STEPS = 1000
_FAR = 1e4  # times the sweep: a branch has then run off to infinity
_ROW = 6  # eigenvalues in a line make a continuous spectrum, if they are dense enough
_DENSE = 0.2  # their spacing beside the mode's own motion, and the line's width beside its length
_WITHIN = 1.5  # spacings from that line, the mode has met it
_ON_CUSP = "It runs into another cusp."


def pinch(sorting: Sorting, cusp: Cusp) -> Pinch:
    """See `ModeMap.pinch`."""
    if not isinstance(cusp, Cusp):
        raise InputError(
            f"A {type(cusp).__name__} cannot be tested for a pinch. Give one record from "
            "result.cusps."
        )
    if not is_listed(sorting, cusp, Scales.at(sorting, cusp)):
        raise foreign(cusp)
    spectrum = sorting.surface.spectrum
    return _tested(sorting, SourceFamily.of(spectrum) if spectrum.sampler else None, cusp)


def verdict(sorting: Sorting, family: SourceFamily, point: TrackPoint) -> bool | None:
    """Whether a point of a cusp's track is a pinch."""
    sampler = family.sampler.varied({str(family.keyword): point.parameter})
    cusp = Cusp(point.alpha, point.omega, 0, point.error)
    return _tested(sorting, SourceFamily(sampler, family.whole), cusp).is_pinch


def _tested(sorting: Sorting, source: SourceFamily | None, cusp: Cusp) -> Pinch:
    with working("Following the branches") as task:
        family = source or SampledFamily(sorting.atlas.sheets)
        scales, nearest = Scales.at(sorting, cusp), np.nanargmin(abs(sorting.alpha - cusp.alpha))
        spectrum = sorting.surface.values.reshape(sorting.alpha.size, -1)[nearest]
        size = np.fmax.reduce(np.abs(spectrum), initial=scales.omega)
        test = _Test(family, cusp, scales, sorting.options.growth, size, task)
        try:
            is_pinch, reason = (
                test.of_source(sorting, source) if source else test.of_samples(sorting)
            )
        except Stuck as fault:
            is_pinch, reason = None, str(fault)
    first, second = [np.array(b.alpha) for b in test.branches] or 2 * [np.array([cusp.alpha])]
    ordered = (first, second) if first[-1].imag >= second[-1].imag else (second, first)
    return Pinch(cusp, is_pinch, reason, ordered)


@dataclass
class _Branch:
    """A root alpha(omega), as far as it was followed."""

    alpha: list[complex]
    rate: float
    """The growth rate at its end."""
    side: int = 0
    """The sign of Im alpha there; zero within the error."""
    reason: str = "It ends on the real axis."


@dataclass
class _Test:
    family: Family
    cusp: Cusp
    scales: Scales
    growth: str
    size: float
    """Of the spectrum at the cusp. One that is far larger has a rounding to match."""
    task: Task
    copies: int = 1
    branches: list[_Branch] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.rate = float(growth_rate(self.cusp.omega, self.growth))
        self.up = complex(1 / growth_gradient(self.cusp.omega, self.growth).conj())
        """How omega moves as its growth rate rises."""
        self.unit = min(self.scales.omega / abs(self.up), 1 if self.growth == "abs" else np.inf)
        """The scale of the growth rate."""

    def of_source(self, sorting: Sorting, family: SourceFamily) -> tuple[bool, str]:
        alpha, omega, scales = self.cusp.alpha, self.cusp.omega, self.scales
        self.copies = Start(family, alpha, omega, 0, self.cusp.error, scales, UNBOUNDED).copies()
        if family.sampler.real and not is_analytic(family, alpha, omega, 0, scales.alpha):
            raise Stuck("The branches leave the real axis, and the source is not analytic off it.")
        temporal = SourceCeiling(replace(family, target=None), self._rates)
        ceiling = temporal.survey(
            sorting.surface.alpha, sorting.surface.values, alpha, scales.alpha
        )
        for _ in range(_ROUNDS):
            sides = self._sides(ceiling)
            # A branch may be on its way to a peak that was missed, and cross the axis there.
            ceiling = temporal.including([branch.alpha[-1].real for branch in self.branches])
            if ceiling.bound < min(branch.rate for branch in self.branches):
                return self._conclude(sides, ceiling)
        raise Stuck("The further the branches go, the faster the temporal modes next to them grow.")

    def of_samples(self, sorting: Sorting) -> tuple[bool, str]:
        surface = sorting.surface
        if len(surface.alpha) == 1:
            raise Stuck("The branches leave the samples, which lie on a path. Sort a grid.")
        try:
            ceiling = ceiling_of_samples(surface.alpha, surface.values, self._rates)
        except Stuck:
            self._follow(self.unit, 0)  # the branches are worth a look all the same
            raise
        return self._conclude(self._sides(ceiling), ceiling)

    def _rates(self, values: Complex) -> Real:
        """The growth rates of a temporal spectrum, but for spurious ones and mere rounding."""
        rates = growth_rate(values, self.growth)
        counts = np.abs(values - self.cusp.omega) < _SPURIOUS * self.scales.motion
        if (size := np.fmax.reduce(np.abs(values), initial=0)) > self.size / SAME:
            counts &= np.abs(rates * self.up) > _ROUNDING * size
        return rates[counts]

    def _conclude(self, sides: list[int], ceiling: Ceiling) -> tuple[bool, str]:
        where = (
            f"the real axis at a growth rate of {min(b.rate for b in self.branches):.3g}. The "
            f"largest that was found among the temporal modes is {ceiling.found:.3g}."
        )
        if sides[0] != sides[1]:
            return True, f"The branches end on opposite sides of {where}"
        return False, f"Both branches end {'above' if sides[0] > 0 else 'below'} {where}"

    def _sides(self, ceiling: Ceiling) -> list[int]:
        """The sides of the real axis on which the branches are, at a growth rate past a ceiling."""
        needed = ceiling.bound + SAME * self.unit  # clear of modes that are all neutral
        way = max(needed - self.rate, 0)

        def sides(tilt: float) -> list[int]:
            self._follow(way + _FURTHER * max(way, _FURTHER * self.unit), tilt)
            for branch in self.branches:
                if branch.rate <= needed or not branch.side:
                    raise Stuck(
                        f"A branch stops at alpha = {brief(branch.alpha[-1])}, at the growth rate "
                        f"{branch.rate:.4g}. It must pass {needed:.4g}, to be clear of the "
                        f"temporal modes. {branch.reason}"
                    )
            return sorted(branch.side for branch in self.branches)

        try:
            return sides(0)
        except Stuck:
            if not any(branch.reason == _ON_CUSP for branch in self.branches):
                raise
        if (ends := sides(_TILT)) != sides(-_TILT):
            raise Stuck(
                "A branch runs into a cusp of the same frequency and a greater growth rate, and "
                "the verdict depends on the way round. Test that cusp instead."
            )
        return ends

    def _follow(self, rise: float, tilt: float) -> None:
        """Both branches, while the growth rate rises by rise p**2: that is smooth at the cusp."""

        def omega_at(p: float) -> complex:
            beside = self.cusp.omega + 1j * tilt * self.up * rise * p**2
            return complex(with_growth_rate(beside, self.rate + rise * p**2, self.growth))

        self.branches = [_Branch([self.cusp.alpha], self.rate) for _ in range(2)]
        equations = Equations(self.family, Segment((0, 1)), None, 1, self.copies)
        equations.constraint = lambda _, omega, p: omega - omega_at(p)
        starts = self._pick_up(equations, rise * self.up * (1 + 1j * tilt))
        for branch, (corrector, start) in zip(self.branches, starts, strict=True):
            try:
                self._walk(corrector, start, branch, rise)
            except Stuck as fault:
                branch.reason = str(fault)

    def _pick_up(self, equations: Equations, rise: complex) -> list[tuple[Corrector, Node]]:
        """A node of each branch, from omega - cusp.omega = c (alpha - cusp.alpha)**2."""
        alpha, omega, scales = self.cusp.alpha, self.cusp.omega, self.scales
        reason = (
            "The branches cannot be picked up. More than two may meet at this cusp, another cusp "
            "may lie too close to it, or noise may hide them."
        )
        scale = equations.per_part(*scales[:2], min(np.sqrt(scales.omega / abs(rise)), 1))
        for h in np.unique(np.maximum(_RADII * scales.alpha, self.cusp.error))[::-1].tolist():
            try:
                self.family.focus(alpha, omega, scales.omega * h / scales.alpha)
                rows = [nearest_first(self.family, alpha + k * h, omega, 0) for k in (-1, 0, 1)]
                left, middle, right = (row[0] if len(row) else np.nan for row in rows)
                bend = left + right - 2 * middle
                if not abs(left - right) < abs(bend):
                    continue
                p = min(np.sqrt(abs(bend / 2 / rise)), _NEAR)
                way = h * p * np.sqrt(2 * rise / bend)
                guesses = [equations.pack(alpha + k * way, omega + rise * p**2, p) for k in (1, -1)]
                corrector = Corrector(equations, scale)
                corrector.measure_noise(guesses[0])
                nodes = [corrector.holding(-1, guess) for guess in guesses]
            except Stuck as fault:
                reason = f"The branches cannot be picked up. {fault}"
                continue
            moved = [np.hypot(*(node.x - x)[:2]) for node, x in zip(nodes, guesses, strict=True)]
            if max(moved) < abs(way) / 3:
                return [(copy.copy(corrector), node) for node in nodes]
        raise Stuck(reason)

    def _walk(self, corrector: Corrector, start: Node, branch: _Branch, rise: float) -> None:
        def reach(node: Node) -> None:
            alpha, _, p = corrector.equations.unpack(node.x)
            branch.alpha.append(alpha)
            branch.rate = self.rate + rise * p**2
            branch.side = int(np.sign(alpha.imag)) * (abs(alpha.imag) > 3 * node.error[1])

        reach(start)
        for step, _ in Walk(corrector, start, self.scales.width):
            if step.b.tangent[-1] < 0:
                raise Stuck(_ON_CUSP)
            if self._in_continuum(step.b.neighbours, start.neighbours):
                raise Stuck("It meets a continuous spectrum.")
            reach(step.b)
            self.task.advance()
            if abs(branch.alpha[-1] - self.cusp.alpha) > _FAR * self.scales.width:
                raise Stuck("It runs off towards infinity.")
            if len(branch.alpha) > _MOST_STEPS:
                raise Stuck(f"It took {_MOST_STEPS} steps.")

    def _in_continuum(self, neighbours: Complex, at_first: Complex) -> bool:
        """Whether the mode has come up to a dense row of others that does not move with it."""
        if len(neighbours) < _ROW or not len(at_first):
            return False
        row = neighbours[:_ROW] - neighbours[:_ROW].mean()
        length, width = np.linalg.svd([row.real, row.imag], compute_uv=False)
        spacing = np.abs(row[:, None] - row).max() / (_ROW - 1)
        return bool(
            width < _DENSE * length
            and spacing < _DENSE * self.scales.omega
            and abs(neighbours[0]) < _WITHIN * spacing
            and abs(neighbours[0] - at_first[0]) > spacing / 2
        )
