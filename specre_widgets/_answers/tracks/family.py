"""The eigenvalues as a function of alpha and of one more real coordinate, p."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ..._local.atlas import Sheets
from ..._local.locate import point_of
from ..._local.models import Models
from ..._solve import Sampler, Spectrum
from ..._types import Complex
from .segment import REAL_AXIS, Segment

_SHIFT = 1e-4  # of the scale of alpha: the step over which the Cauchy-Riemann equations are tried
_CLEAR = 100  # such steps from the record; the equations then hold to one part in as many
_OFF = 1 / 8  # of the gap: a shift that is an eigenvalue would swamp the others


class Stuck(Exception):
    """A step cannot be made. The message says why, and is the reason if no shorter one can."""


class Lost(Stuck):
    """What is traced is not there. A very short step would only hide that within the tolerance."""


class Family(Protocol):
    whole: float
    """The size of the spectrum. Fewer eigenvalues than that are those in a window."""
    error: float
    """Of the last eigenvalue at the focus, where a fit or a reduced basis stands in for a solve."""

    def __call__(self, alpha: complex, p: float) -> Complex:
        """The finite eigenvalues. Raises `Stuck`."""

    def focus(self, alpha: complex, omega: complex, gap: float) -> None:
        """Be ready for solves near to here, where the next mode is ``gap`` away."""


@dataclass
class SourceFamily:
    """The family of a function, in which p is the place of a keyword in its range, if any."""

    sampler: Sampler
    whole: float
    keyword: str | None = None
    span: Segment = REAL_AXIS
    target: complex | None = None
    error: float = 0.0
    _at_hand: dict[tuple[complex, float], Complex] = field(default_factory=dict, init=False)
    """The solves since the last focus, each of which is looked at several times."""

    @classmethod
    def of(cls, spectrum: Spectrum) -> "SourceFamily":
        assert spectrum.sampler
        whole = spectrum.values.shape[-1] if spectrum.target is None else np.inf
        return cls(spectrum.sampler, whole)

    def focus(self, alpha: complex, omega: complex, gap: float) -> None:
        self._at_hand.clear()
        # The sampler remembers solves by their target, so that stays while it can.
        if self.target is None or abs(omega + _OFF * gap - self.target) > _OFF * gap / 2:
            self.target = complex(omega + _OFF * gap)

    def __call__(self, alpha: complex, p: float) -> Complex:
        if (alpha, p) not in self._at_hand:
            self._at_hand[alpha, p] = self._solve(alpha, p)
        return self._at_hand[alpha, p]

    def _solve(self, alpha: complex, p: float) -> Complex:
        keywords = {self.keyword: self.span(p)} if self.keyword else {}
        sampler = self.sampler.varied(keywords, self.target)
        samples = sampler.at([alpha])
        if samples.failed[0]:
            raise Stuck(str(fault := sampler.fault(alpha))) from fault
        known = np.isfinite(samples.values)
        values, errors = samples.values[known], samples.errors[known]
        if errors.any():
            self.error = errors[np.abs(values - (self.target or 0)).argmin()]
        return values


@dataclass
class SampledFamily:
    """The family of a grid of samples: the modes of the one model that holds the focus."""

    sheets: Sheets
    whole: float = 0
    error: float = 0.0
    _model: Models | None = None

    def focus(self, alpha: complex, omega: complex, gap: float) -> None:
        if point_of(self.sheets.grid.alpha, np.array([alpha]))[0] < 0:
            raise Stuck("It leaves the samples.")
        self._model = self.sheets.near(alpha, omega)
        if self._model is None:
            raise Stuck("The samples are too coarse there to tell the mode from the others.")
        values, errors = self._model.at(alpha)
        self.error = errors[np.abs(values - omega).argmin()]

    def __call__(self, alpha: complex, p: float) -> Complex:
        assert self._model
        return self._model.at(alpha).values


def nearest_first(family: Family, alpha: complex, omega: complex, p: float) -> Complex:
    """The offsets from omega to the eigenvalues."""
    offsets = family(complex(alpha), p) - omega
    return np.asarray(offsets[np.abs(offsets).argsort()])


def is_analytic(family: Family, alpha: complex, omega: complex, p: float, scale: float) -> bool:
    """Whether a source that was sorted on the real axis can be taken off it, near this mode."""
    step = _SHIFT * scale
    centre = alpha.real + _CLEAR * step  # clear of the cusp or branch point itself
    try:
        omega += nearest_first(family, centre, omega, p)[0]
        ring = [nearest_first(family, centre + step * 1j**k, omega, p)[0] for k in range(4)]
    except (Stuck, IndexError):
        return False
    along, across = ring[0] - ring[2], (ring[1] - ring[3]) / 1j
    return bool(abs(along - across) <= abs(along) / _CLEAR)
