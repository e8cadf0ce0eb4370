"""Ceilings on the size of a job, so that a slip is refused before it fills the memory."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from numbers import Real

from ._errors import InputError, LimitError
from ._machine import available_memory

_LITTLE = 1e7
"""Bytes that are not worth asking the system about."""
_IN_BYTES = ("memory", "file_size", "unpacked_size")
_CURES = {
    "points": "Use fewer values of alpha",
    "matrix_size": "Return a SciPy sparse matrix and give modes=k and a target",
    "sparse_size": "Use a coarser discretisation",
    "memory": "Use fewer points or a smaller matrix, or leave out vectors=True",
    "file_size": "Split the file",
    "unpacked_size": "Split the file",
}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The largest job that is accepted. Pass ``limits=Limits(points=...)`` to change one.

    Each is a positive number; ``math.inf`` turns it off. Left at their defaults, ``memory`` and
    ``unpacked_size`` are lowered to what the process can have under a container's or shell's cap.

    Attributes
    ----------
    points
        Values of alpha.
    matrix_size
        Rows of a matrix that is solved in full. A polynomial counts as size times degree. Also
        the number of values at one point.
    sparse_size
        Rows of a sparse matrix that is solved near a target.
    memory
        Bytes that the sort is estimated to take, with its mode shapes, or that ARPACK's basis or
        the parsing of a text takes. The fill of a sparse LU factorisation is not counted.
    file_size
        Bytes of a file to be read.
    unpacked_size
        Bytes that a compressed file unpacks to.

    Notes
    -----
    A job past a limit raises `LimitError` before it begins. A label may have 1,000 characters.

    Examples
    --------
    >>> sw.sort(lambda a: [a], np.arange(5), limits=sw.Limits(memory=32e9)).values.shape
    (5, 1)
    """

    points: float = 10_000_000
    matrix_size: float = 10_000
    sparse_size: float = 10_000_000
    memory: float = 8e9
    file_size: float = 2e9
    unpacked_size: float = 4e9

    def __post_init__(self) -> None:
        for field in fields(self):
            limit = getattr(self, field.name)
            if isinstance(limit, bool) or not isinstance(limit, Real) or not float(limit) > 0:
                raise InputError(
                    f"The limit {field.name} must be a positive number, not {limit!r}. "
                    "Use math.inf for no limit."
                )


def check_limit(
    limits: Limits, name: str, amount: float, what: str, cure: str | None = None
) -> None:
    """Refuse an ``amount`` past the limit ``name``; ``what`` is followed by the amount."""
    limit, bound = getattr(limits, name), "the limit is"
    if name in ("memory", "unpacked_size") and limit == getattr(Limits, name) and amount > _LITTLE:
        limit, bound = min((limit, bound), (available_memory(), "this process can have only"))
    if amount > limit:
        show = format_bytes if name in _IN_BYTES else "{:,.0f}".format
        raise LimitError(
            f"{what} {show(amount)}, and {bound} {show(limit)}. {cure or _CURES[name]}, "
            f"or raise the limit with limits=sw.Limits({name}={amount:.0f})."
        )


@contextmanager
def within_memory() -> Iterator[None]:
    """Give the cure where memory runs out although no estimate said so."""
    try:
        yield
    except MemoryError as error:
        raise _OutOfMemoryError(
            f"The memory ran out ({str(error).rstrip('.') or 'no size given'}). Use fewer points, "
            "smaller matrices or shorter mode shapes, or give Python more memory."
        ) from None


class _OutOfMemoryError(LimitError, MemoryError):
    pass


def as_limits(limits: Limits | None) -> Limits:
    """The ``limits`` argument of a public function, with None for the defaults."""
    if limits is None:
        return Limits()
    if not isinstance(limits, Limits):
        raise InputError(
            f"limits must be a sw.Limits, such as sw.Limits(points=1e8), not {limits!r}."
        )
    return limits


def format_bytes(count: float) -> str:
    """Write a size for a message, in decimal units."""
    for unit in ("bytes", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:,.1f} TB"
