"""What was read: the numbers, and all else that their file or labelled array says about them."""

import inspect
import re
import traceback
import warnings
import weakref
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._types import Array, Complex
from .questions import UnclearError

_OURS = "specre_widgets."
_ADVICE = re.compile(
    r" (?:values|lines|header|records|pairs|axes|decimal|sheet|rows|frequency|shapes)="
)


@dataclass(frozen=True, eq=False)
class Reading:
    values: Complex
    alpha: Array
    shapes: Array | None = None
    """``alpha.shape + (size, n)``, a column for each value."""
    labels: Mapping[str, Any] = field(default_factory=dict)
    """``"alpha"``, ``"omega"`` and ``"ticks"``, as ``labels=`` takes them."""
    names: tuple[str | None, ...] = ()
    """Of the slots, where they are names of modes and not mere numbers."""
    growth: str | None = None
    """Where the way that the values were formed fixes it."""
    convention: tuple[str, str] | None = None
    """Of the frequency and the damping that they were formed from, as `read` takes it."""
    axes: tuple[str, ...] = ()
    """The titles of the columns or coordinates that alpha comes from: two for Re and Im."""
    columns: tuple[Sequence[int | str], Sequence[int | str]] = (), ()
    """Those of a table, or the arrays, that hold alpha; and those that hold the values."""
    doubt: UnclearError | None = None
    """What speaks against this reading."""
    account: str = ""
    """One line for a person: what was taken for alpha and for the values, and what was skipped."""

    @property
    def source(self) -> Complex | tuple[Complex, Array]:
        if self.shapes is None:
            return self.values
        if self.values.ndim == np.ndim(self.alpha) + 2:  # as from MATLAB's [V, D] = eig(A)
            return np.diagonal(self.values, axis1=-2, axis2=-1), self.shapes
        return self.values, self.shapes

    def told(self, name: str, *how: str) -> "Reading":
        """With the account: its size, and then each part of ``how`` that is not empty."""
        points = " × ".join(map(str, np.shape(self.alpha)))
        is_stack = self.values.ndim == self.alpha.ndim + 2 and self.shapes is None
        count = self.values.shape[-1]
        what = f"a {count} × {count} matrix" if is_stack else f"{count} mode{'s' * (count != 1)}"
        parts = [f"Read {name}: {what} at {points} points", *filter(None, how)]
        return replace(self, account="; ".join(parts) + ".")


def caution(message: str) -> None:
    """Warn, at the user's own line."""
    frames = [frame for frame, _ in traceback.walk_stack(inspect.currentframe())]
    ours = [k for k, f in enumerate(frames) if f.f_globals.get("__name__", "").startswith(_OURS)]
    caller = frames[ours[-1]].f_code.co_name
    if caller in ("sort", "explore"):  # the latter shows the rows itself
        message = for_sort(message) if caller == "sort" else message.partition("\n")[0]
    warnings.warn(message, stacklevel=ours[-1] + 2)


def for_sort(message: str) -> str:
    """For one who gave the file to `sort`, which does not take the arguments that are advised."""
    first, _, rest = message.partition("\n")
    if not _ADVICE.search(first):
        return message
    return (
        f"{first} These are arguments of sw.read and sw.explore: write "
        f"sw.sort(*sw.read(source, ...)).\n{rest}"
    ).rstrip()


# `read` returns plain arrays, and yet sort(*read(path)) is to know the labels and the shapes. So
# they are kept here for as long as the array of values lives, by its identity and its checksum.
_LENT: dict[int, tuple[int, Reading]] = {}


def lend(reading: Reading) -> tuple[Complex, Array]:
    """``(values, alpha)``, for which `recall` finds the rest."""
    key = id(reading.values)
    rest = replace(reading, values=np.empty(0, complex), alpha=reading.alpha.copy())
    _LENT[key] = _checksum(reading.values), rest
    weakref.finalize(reading.values, _LENT.pop, key, None)
    return reading.values, reading.alpha


def recall(source: Any, alpha: Any) -> Reading | None:
    """What was read with these values, or ``(values, shapes)``, unless they have changed since."""
    values, *shapes = source if isinstance(source, tuple) and len(source) == 2 else (source,)
    checksum, rest = _LENT.get(id(values), (0, None))
    if rest is None or checksum != _checksum(values):
        return None
    rest = replace(rest, shapes=shapes[0]) if shapes else rest
    is_same = isinstance(alpha, np.ndarray) and alpha.dtype == rest.alpha.dtype
    if alpha is None or (is_same and np.array_equal(alpha, rest.alpha, equal_nan=True)):
        return replace(rest, values=values)
    labels = {key: text for key, text in rest.labels.items() if key == "omega"}
    return replace(rest, values=values, alpha=alpha, labels=labels)


def _checksum(values: Array) -> int:
    return zlib.crc32(np.ascontiguousarray(values).data)
