"""The components of a wave vector, which place a point of a band path and are never modes."""

import re
from itertools import combinations_with_replacement, takewhile
from typing import NamedTuple

import numpy as np

from ..._types import Real
from .. import names
from .fields import Columns, Field, is_stepped
from .logs import holds_frequencies

_COMPONENTS = re.compile(r"([kq])x \1y(?: \1z)?|([kq])1 \2[2] \2[3]")
_BESIDE = re.compile(r"[kq](?:mag.*|abs|norm|index|idx|point|no|weight)|weight")
_MAGNITUDE = 1e-4  # its relative error from six digits, with room to spare
_VISITS = 20  # of a band path to its first point

DISTANCE = "Distance along the path"


class WaveVector(NamedTuple):
    components: list[Field]
    beside: list[Field]
    """Its magnitude, and the counter of the points."""

    def moving(self, columns: Columns, prefer_first: bool) -> Field | None:
        """The one component that changes, if it goes one way."""
        steps = np.diff(columns.real(self.components), axis=0)
        moving = np.flatnonzero(steps.any(axis=0))
        along = steps[:, moving[0]] if len(moving) else np.array([-1, 1])
        is_monotonic = (along >= 0).all() or (along <= 0).all()
        is_alone = len(moving) == 1 or (prefer_first and along.all())
        return self.components[moving[0]] if is_monotonic and is_alone else None


def distance_in_blocks(k: Real) -> Real:
    """It begins anew where the whole path does, in a table with a block for each mode."""
    steps = np.linalg.norm(np.diff(k, axis=0), axis=1)
    for length in np.flatnonzero((k[1:] == k[0]).all(axis=1))[:_VISITS] + 1:
        if not len(k) % length and (k[length:] == k[:-length]).all():
            is_closed = 0 < steps[length - 1] <= 2 * np.median(steps)
            return distance(k) if is_closed else np.tile(distance(k[:length]), len(k) // length)
    return distance(k)


def distance(k: Real) -> Real:
    """Along a path of wave vectors, one in each row."""
    return np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(k, axis=0), axis=1))])


def find_wave_vector(
    columns: Columns, fields: list[Field], chosen: list[int] | None
) -> WaveVector | None:
    """``chosen``: the columns that the user has taken for eigenvalues."""
    if columns.table.record[1] == 3:
        return WaveVector(fields[:3], [])
    titles = [names.plain(columns.title(field)) for field in fields]
    for start in range(min(4, len(fields))):
        for count in (3, 2):
            found, rest = fields[start : start + count], fields[start + count :]
            is_named = _COMPONENTS.fullmatch(" ".join(titles[start : start + count]))
            if is_named and len(found) == count and all(map(columns.is_real, found)):
                beside = [f for f, t in zip(fields, titles, strict=True) if _BESIDE.fullmatch(t)]
                others = [columns.title(field) for field in rest if field not in beside]
                # In a spatial problem, k1, k2, k3 and so on are the eigenvalues.
                is_spatial = titles[start][-1] == "1" and not any(
                    len(names.family(title)) > 1 or names.family(title) in ("w", "f", "e", "ω")
                    for title in others
                    if names.is_quantity(title)
                )
                # Q1, Q2 and Q3 beside as many frequencies are quality factors.
                is_quality = columns.title(found[0]).startswith("Q1") and (
                    sum(names.is_frequency(columns.title(field)) for field in fields) == count
                )
                is_other = is_spatial or is_quality or not others
                return None if is_other else WaveVector(found, beside)
    return None if any(titles) else _unnamed(columns, fields, chosen)


def _unnamed(columns: Columns, fields: list[Field], chosen: list[int] | None) -> WaveVector | None:
    """After a label and a counter, as in a log; or in front of the chosen values."""
    table = columns.table
    placing = leading_straight(columns, fields)
    if len(fields) > 4 and table.label and columns.is_counter(fields[0], once=True):
        if holds_frequencies(table):  # a prefix such as "te" is MPB's, which writes the magnitude
            is_mpb = names.plain(table.label) != "freqs" or _is_magnitude(columns, fields[1:5])
            return WaveVector(fields[1:4], fields[:1] + fields[4:5] * (is_mpb and len(fields) > 5))
        if len(placing) > 3 and not columns.real(fields[3:4]).any():
            return WaveVector(fields[1:4], fields[:1])
    elif chosen is not None and len(placing) > 2 and not columns.is_counter(fields[0], once=True):
        steps = np.diff(columns.real(fields[:3]), axis=0)
        if (steps.any(axis=1) & (steps[:, 0] == 0)).any():  # the first alone is no parameter
            return WaveVector(fields[:3], [])
    return None


def leading_straight(columns: Columns, fields: list[Field]) -> list[Field]:
    """The first fields that run along straight lines, as a counter and a wave vector do."""
    found = list(
        takewhile(lambda f: columns.is_real(f) and is_stepped(columns.real([f])[:, 0]), fields)
    )
    more = fields[: len(found) + 1]
    return more if len(more) > 3 and _is_magnitude(columns, more[-4:]) else found


def _is_magnitude(columns: Columns, fields: list[Field]) -> bool:
    """Whether the last is the length of the first three in some basis: |k|² is then quadratic."""
    *k, length = columns.real(fields).T
    products = np.column_stack([a * b for a, b in combinations_with_replacement(k, 2)])
    if not (np.isfinite(products).all() and np.isfinite(length**2).all() and length.any()):
        return False
    metric, _, rank, _ = np.linalg.lstsq(products, length**2)
    is_fit = np.allclose(products @ metric, length**2, 0, _MAGNITUDE * (length**2).max())
    return bool(is_fit and len(length) > rank + 2)
