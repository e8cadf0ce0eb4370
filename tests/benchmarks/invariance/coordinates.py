"""The changes that should not matter: another way to pose the same problem."""

import inspect
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.linalg import block_diag

import specre_widgets as sw

EPS = np.finfo(float).eps
_OUTWARD = 1.4  # each step of a widened sweep is this many times the one before


@dataclass(frozen=True)
class Coordinates:
    """alpha = alpha_unit * (x + alpha_offset), and likewise omega and the source's keyword."""

    seed: int = 0
    alpha_unit: float = 1.0
    alpha_offset: float = 0.0
    omega_unit: float = 1.0
    omega_offset: float = 0.0
    """A carrier frequency, which leaves the growth rate alone."""
    growth: str = "imag"
    """With "real", omega is also multiplied by -i. Pass it on to `sort`."""
    keyword_unit: float = 1.0
    keyword_offset: float = 0.0
    spacing: str = "even"
    wider: float = 1.0
    backward: bool = False
    condition: float = 0.0
    """Of a similarity transform: 0 for none, and 1 for a unitary one."""
    far: float = 0.0
    """The distance of three added modes, which are stable; 0 for none."""
    last_bit: bool = False

    @classmethod
    def draw(cls, rng):
        """Each change is made with a chance of one half."""

        def decades(low, high):
            return float(f"{10 ** rng.uniform(low, high):.3g}")

        def offset():
            return decades(0, 5) * int(rng.choice([-1, 1]))

        changes = {
            "alpha_unit": decades(-9, 9),
            "alpha_offset": offset(),
            "omega_unit": decades(-9, 9),
            "omega_offset": offset(),
            "growth": "real",
            "keyword_unit": decades(-9, 9),
            "keyword_offset": offset(),
            "spacing": str(rng.choice(["geometric", "uneven"])),
            "wider": decades(0.5, 6),
            "backward": True,
            "condition": max(decades(-0.5, 1.5), 1.0),
            "far": decades(2, 5),
            "last_bit": True,
        }
        made = {name: value for name, value in changes.items() if rng.random() < 0.5}
        return cls(int(rng.integers(2**31)), **made)

    def without(self, *names):
        return replace(self, **{name: getattr(Coordinates, name) for name in names})

    @property
    def changes(self):
        given = {name: getattr(self, name) for name in CHANGES}
        return {name: value for name, value in given.items() if value != getattr(Coordinates, name)}

    def alpha(self, x):
        return self.alpha_unit * (np.asarray(x) + self.alpha_offset)

    def x(self, alpha):
        return alpha / self.alpha_unit - self.alpha_offset

    def omega(self, w):
        return self.omega_factor * (np.asarray(w) + self.omega_offset)

    def w(self, omega):
        return omega / self.omega_factor - self.omega_offset

    def keyword(self, p):
        """The value of the source's keyword, or a range of them, for the problem's own p."""
        return self.keyword_unit * (np.asarray(p) + self.keyword_offset)

    def p(self, keyword):
        return keyword / self.keyword_unit - self.keyword_offset

    @property
    def omega_factor(self):
        return self.omega_unit * (1 if self.growth == "imag" else -1j)

    def path(self, low, high, count, *, log=False):
        """Values of alpha from x = low to high, at least as close as ``count`` even steps are.

        With ``log`` those are steps in log x, and a wider sweep stays above x = 0.
        """
        rng = np.random.default_rng([self.seed, 0])
        steps = np.ones(count - 1)
        if self.spacing == "geometric":
            steps = np.geomspace(1 / 30, 1, 4 * count)
        elif self.spacing == "uneven":
            steps = rng.uniform(0.2, 1, 2 * count)
        share = np.append(0, np.cumsum(steps)) / steps.sum()
        x = low * (high / low) ** share if log else low + (high - low) * share
        reach = (self.wider - 1) * (high - low)
        below = -_outward(x[1] - x[0], 0 if log else reach)[::-1]
        x = np.concatenate([x[0] + below, x, x[-1] + _outward(x[-1] - x[-2], reach)])
        return self.alpha(x[::-1] if self.backward else x)

    def grid(self, re, im):
        """As `sw.grid`, in x. The real part is spaced as a path is."""
        heights = self.alpha_unit * np.linspace(*im)
        return self.path(*re) + 1j * heights[:, None]

    def source(self, function):
        """A function of alpha that gives a matrix, from one of x that gives a matrix or values.

        Keywords of ``function`` that have a default are in the new coordinates too.
        """
        signature = inspect.signature(function)
        first, *keywords = signature.parameters.values()
        defaults = {p.name: float(self.keyword(p.default)) for p in keywords}
        bases = {}

        def source(alpha, **given):
            own = {name: self.p(value) for name, value in (defaults | given).items()}
            matrix = np.asarray(function(self.x(alpha), **own))
            matrix = np.diag(matrix) if matrix.ndim == 1 else matrix
            if self.far:
                matrix = block_diag(matrix, np.diag(self.far_modes))
            n = len(matrix)
            if self.condition:
                basis, inverse = bases.get(n) or bases.setdefault(n, self._basis(n))
                matrix = basis @ matrix @ inverse
            matrix = self.omega_factor * (matrix + self.omega_offset * np.eye(n))
            if self.last_bit:
                rng = np.random.default_rng([self.seed, abs(hash((alpha, *own.values())))])
                matrix = matrix * (1 + EPS * rng.integers(-1, 2, (n, n)))
            return matrix

        moved = [p.replace(default=defaults[p.name]) for p in keywords]
        source.__signature__ = signature.replace(parameters=[first, *moved])
        return source

    def sort(self, function, alpha, *, samples=False, **options):
        """`sw.sort` of ``source(function)``, or of its eigenvalues alone in a random order."""
        source = self.source(function)
        if samples:
            values = np.linalg.eigvals([source(point) for point in alpha.ravel().tolist()])
            shuffled = np.random.default_rng([self.seed, 1]).permuted(values, axis=-1)
            source = shuffled.reshape(*alpha.shape, -1)
        return sw.sort(source, alpha, growth=self.growth, **options)

    @property
    def far_modes(self):
        """The values of w that are added."""
        return self.far * np.array([-1j, 0.7 - 1.3j, -0.9 - 0.6j])[: 3 * bool(self.far)]

    @property
    def rounding(self):
        """In units of x: how far the rounding of alpha may move a true point."""
        return 4 * EPS * (abs(self.alpha_offset) + 1)

    def _basis(self, n):
        rng = np.random.default_rng([self.seed, 2])
        entries = rng.normal(size=(2, n, n))
        if rng.random() < 0.5:
            entries = entries + 1j * rng.normal(size=(2, n, n))
        left, right = np.linalg.qr(entries)[0]
        stretch = np.geomspace(1, self.condition, n)
        return left * stretch @ right, right.conj().T / stretch @ left.conj().T


CHANGES = tuple(field.name for field in fields(Coordinates) if field.name != "seed")


def _outward(step, reach):
    """Distances that go on from a step, ever faster, as far as ``reach``."""
    count = int(np.log1p(reach / step * (_OUTWARD - 1)) / np.log(_OUTWARD))
    return np.cumsum(step * _OUTWARD ** np.arange(1, count + 1))
