"""Whether the eigenvectors of the modes that meet at a double root coalesce."""

import numpy as np

from .._errors import SourceError
from .._solve import EPS
from .._solve.spectrum import Spectrum
from .._types import Array, Complex
from .checks import SAFETY
from .finds import Find
from .lattice import Lattice

_AMPLE = 10  # on a residual and on rounding, and between "vanishes" and its size a step away


def has_matrices(spectrum: Spectrum) -> bool:
    return spectrum.complete or spectrum.target is not None


def is_defective(lattice: Lattice, find: Find) -> bool | None:
    """True or False where the source has matrices that tell, otherwise None.

    With m independent eigenvectors, A - omega B has m singular values that vanish at the root as
    the distance from it does. At a defective root, the largest of those m stays away from zero.
    """
    spectrum, zero, count = lattice.spectrum, find.zero, len(find.slots)
    if spectrum.hermitian:
        return False
    if not has_matrices(spectrum):
        return None
    whole = zero.order > 1 and zero.sheets <= zero.model.size
    if whole and zero.multiplicity < zero.sheets * (zero.sheets - 1):
        return True  # the modes part faster than linearly, which takes a Jordan block
    step = lattice.step[find.point]
    beside = lattice.neighbour[:, find.point]
    far = int(beside[np.fmax(np.abs(lattice.alpha[beside] - zero.alpha), 0).argmax()])
    try:
        root, slack = _near_root(lattice, find)
        a, b = _pencil(spectrum, lattice.alpha[far], far)
    except SourceError:
        return None
    here = np.linalg.svd(root, compute_uv=False)
    omega = zero.omega + zero.slope * (lattice.alpha[far] - zero.alpha)
    there = np.linalg.svd(a - omega * b, compute_uv=False)
    unit = lattice.motion[find.point, list(find.slots)].max()
    drift = zero.error * (1 / step + zero.omega_error / zero.spread / unit)
    rounding = len(a) * EPS * (here[0] + np.abs(a).max())
    bound = SAFETY * drift * there[-count] + slack + _AMPLE * rounding
    if here[-count] > bound:
        return True
    return False if _AMPLE * bound < there[-count] else None


def _near_root(lattice: Lattice, find: Find) -> tuple[Complex, float]:
    """A - omega B at the root, and a bound on its error if it had to be interpolated."""
    spectrum, zero = lattice.spectrum, find.zero
    if spectrum.stack is None:
        a, b = _pencil(spectrum, lattice.onto(zero.alpha, find.point), find.point)
        return a - zero.omega * b, 0.0
    points, slots = lattice.around(find.point, find.slots, 4 if lattice.is_path else 2)
    points = points[slots[..., 0] >= 0]
    matrices = np.array([_pencil(spectrum, 0, point)[0].ravel() for point in points])
    z = lattice.alpha[points] - zero.alpha
    powers = np.vander(z / np.abs(z).max(), max(2 * len(z) // 3, 2), increasing=True)
    fitted = np.linalg.lstsq(powers, matrices)[0]
    size = spectrum.stack.shape[-1]
    slack = _AMPLE * float(np.linalg.norm(powers @ fitted - matrices))
    return fitted[0].reshape(size, size) - zero.omega * np.eye(size), slack


def _pencil(spectrum: Spectrum, alpha: complex, point: int) -> tuple[Array, Array]:
    """``(A, B)`` from the function at ``alpha``, or from the stack at ``point``."""
    if spectrum.stack is not None:
        a = spectrum.stack[np.unravel_index(point, spectrum.alpha.shape)]
        return a, np.eye(len(a))
    alpha = complex(alpha) if np.iscomplexobj(spectrum.alpha) else float(alpha.real)
    pencil = spectrum.sampler.probe.pencil_at(alpha) if spectrum.sampler else None
    if pencil is None:
        raise SourceError("The source is not a matrix.")
    return pencil[0], np.eye(len(pencil[0])) if pencil[1] is None else pencil[1]
