"""Read a result that ``saving`` wrote, in this release or any earlier one, and trust none of it."""

import os
from dataclasses import replace
from operator import index
from typing import Any

import numpy as np

from .._analyse.records import Cut
from .._analyse.sites import CuspSite, RootSite
from .._errors import InputError
from .._grid import as_alpha
from .._labels import Labels, check_labels
from .._limits import Limits, as_limits, check_limit
from .._match.links import follow
from .._match.matching import Links, Matching, Reason
from .._options import Options
from .._period import turns
from .._solve.shapes import Kept
from .._solve.spectrum import Spectrum
from .._sorting import Sorting, read_only
from .._surface import Surface
from .._types import Array, Complex, Index
from .._unrolled import Unrolled
from .archive import Archive
from .containers import as_path
from .damping import as_convention

_ROUNDING = 1e-14  # of a sum of periods, on another processor


def load_sorting(path: str | os.PathLike[str], limits: Limits | None = None) -> Sorting:
    """The record in a saved result."""
    file = open_saved(path, limits)
    if "chart" in file.header:
        raise InputError(f"{file.path} holds a chart, and not one sort. Open it with sw.load.")
    return sorting_in(file, limits)


def open_saved(path: str | os.PathLike[str], limits: Limits | None = None) -> Archive:
    return Archive(as_path(path), as_limits(limits))


def sorting_in(file: Archive, limits: Limits | None = None) -> Sorting:
    limits = as_limits(limits)
    stored = file.array("alpha", "fc", None)
    check_limit(limits, "points", stored.size, f"{file.path}: the number of points is")
    try:
        alpha = as_alpha(stored, limits)
    except InputError:
        raise file.damage("alpha is neither a path nor a grid") from None
    shape = alpha.shape
    values = file.array("spectrum", "c", (*shape, "n"))
    check_limit(limits, "memory", values.nbytes, f"{file.path}: its values take")
    file.require(values.size and not np.isinf(values).any(), "the spectrum is empty or infinite")
    order = file.array("order", "i", (*shape, "modes"), range(-1, values.shape[-1]))
    modes = file.array("values", "c", order.shape)
    errors = None
    if "spectrum_errors" in file:
        errors = file.array("spectrum_errors", "f", values.shape)
        file.require(not (errors < 0).any(), "an error is negative")
    uncertain = file.array("uncertain", "b", order.shape)
    vectors = unsorted = None
    if "vectors" in file:
        vectors = file.array("vectors", "c", (*shape, "size", "modes"))
        unsorted = file.array("spectrum_vectors", "c", (*shape, "size", "n"))

    shapes = None
    if "spectrum_shapes" in file:
        stored = file.array("spectrum_shapes", "fc", (*shape, "size", "n"))
        shapes = Kept(stored.reshape(alpha.size, *stored.shape[-2:]))

    header = file.header
    key = _StoredKey(values, file.array("rank_key", "i", values.shape)) if "rank_key" in file else 0
    try:
        options = _options(header["options"], key)
        options.check_shape(shape)
        point, complete, target = header["start_point"], header["complete"], header["target"]
        spectrum = Spectrum(alpha, values, unsorted, None, bool(complete), _numbers(target))
        spectrum = replace(spectrum, shapes=shapes, hermitian=bool(header.get("hermitian")))
        spectrum = replace(spectrum, errors=errors, analytic="chart" not in header)
        spectrum = replace(spectrum, origin=header.get("origin", "samples"))
        labels = _labels(header.get("labels", {}), alpha.size, values.shape[-1])
        reasons = np.array([_reason(entry) for entry in header["reasons"]], np.uint8)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise file.damage(f"its header is wrong ({str(error).partition('. ')[0]})") from error
    file.require(type(point) is int and 0 <= point < alpha.size, "start_point is out of range")
    file.require(spectrum.origin in ("samples", "function", "stack"), "its origin is unknown")
    file.require(isinstance(spectrum.target, complex | None), "target is not a number")
    file.require((options.modes or 0) <= values.shape[-1], "modes is out of range")

    grid = np.atleast_2d(alpha).shape
    surface = Surface(spectrum, options, limits)
    surface.matching = _matching(file, "link", grid, reasons)
    surface.wanted = file.array("searched", "b", values.shape).reshape(*grid, -1)
    if "passing_link_right" in file:
        surface.passed[options.gap, options.follow] = _matching(file, "passing_link", grid, reasons)
    if "eigenvector_link_right" in file:
        surface.baselines["eigenvector"] = _matching(file, "eigenvector_link", grid, reasons)
    if "beside_alpha" in file:
        surface.published.beside_path = (
            file.array("beside_alpha", "c", (alpha.size,)),
            file.array("beside_spectrum", "c", (alpha.size, "beside")),
        )
    slots, flags = order.reshape(*grid, -1), uncertain.reshape(*grid, -1)
    if options.period is not None:
        wound = modes - follow(values, order, np.nan)
        plausible = not (np.abs(wound) > abs(options.period) * alpha.size).any()
        file.require(plausible, "its values wind by more than a period a step")
        shifts = turns(wound, options.period).reshape(slots.shape)
        surface = unrolled = Unrolled(surface, options, slots, shifts)
        slots = unrolled.slots
    found = follow(surface.values, slots, np.nan).reshape(modes.shape)
    slack = 0.0 if options.period is None else _ROUNDING
    agree = np.allclose(modes, found, slack, slack * abs(options.period or 0), equal_nan=True)
    file.require(agree, "values, order and spectrum disagree")
    cusps = [CuspSite(*site) for site in _sites(file, "cusp", alpha.size)]
    surface.know_sites(_root_sites(file, alpha.size), cusps)
    return Sorting(surface, options, divmod(point, grid[1]), slots, flags, None, labels).knowing(
        vectors=None if vectors is None else read_only(vectors),
        cuts=_cuts(file),  # as they were drawn, whatever a later release would draw
    )


class _StoredKey:
    """Stands in for the user's key function, on the eigenvalues that it was tabulated for."""

    def __init__(self, values: Complex, places: Index) -> None:
        self._values, first = np.unique(values[places >= 0], return_index=True)
        self._places = places[places >= 0][first]

    def __call__(self, omega: complex) -> int:
        k = int(self._values.searchsorted(omega))
        if k == len(self._values) or self._values[k] != omega:
            raise LookupError("the saved result has no rank for this eigenvalue")
        return int(self._places[k])

    def __repr__(self) -> str:
        return "<saved key function>"


def _numbers(pairs: Any) -> Any:
    if pairs is None:
        return None
    parts = np.array(pairs, dtype=float)
    if parts.shape[-1:] != (2,) or not np.isfinite(parts).all():
        raise ValueError("a complex number is not [re, im]")
    return parts.view(complex)[..., 0].tolist()


def _options(stored: dict[str, Any], key: Any) -> Options:
    rank = stored["rank"]
    return Options(
        start=_numbers(stored["start"]),
        stencil=stored["stencil"],
        sweep=stored["sweep"],
        method=stored["method"],
        modes=stored["modes"],
        rank=key if rank == "key" else rank if isinstance(rank, str) else _numbers(rank),
        cuts=[_numbers(line) for line in stored["cuts"]],
        gap=stored.get("gap"),
        follow=stored.get("follow", "value"),
        joins=[_numbers(join) for join in stored.get("joins", ())],
        growth=stored.get("growth", "imag"),
        period=_numbers(stored.get("period")),
    )


def _labels(stored: dict[str, Any], points: int, slots: int) -> Labels:
    given = {key: stored.get(key) for key in ("alpha", "omega")}
    given["ticks"] = {_numbers(at): name for at, name in stored.get("ticks", ())}
    pins = {(index(point), index(slot)): name for point, slot, name in stored.get("modes", ())}
    for (point, slot), name in pins.items():
        if not (0 <= point < points and 0 <= slot < slots and isinstance(name, str)):
            raise ValueError("a mode's name is out of place")
    frequency, damping = as_convention(*stored.get("convention", (None, None))) or (None, None)
    named = check_labels(given, stored=True)
    return Labels(**named, pins=pins, frequency=frequency, damping=damping)


def _reason(entry: dict[str, Any]) -> Reason:
    """A reason that this release has no name for still counts as settled or not."""
    other = Reason.APART if entry["settled"] else Reason.UNKNOWN
    return Reason.__members__.get(entry["name"].upper(), other)


def _matching(file: Archive, prefix: str, grid: tuple[int, ...], reasons: Array) -> Matching:
    def links(name: str, *edges: int) -> Links:
        to = file.array(name, "i", (*edges, "n"), range(-1, file.lengths["n"]))
        ordered = np.sort(to, axis=-1)
        is_shared = (ordered[..., 1:] == ordered[..., :-1]) & (ordered[..., 1:] >= 0)
        file.require(not is_shared.any(), f"{name} is not one-to-one")
        codes = file.array(f"{name}_reason", "i", to.shape, range(len(reasons)))
        bare = Links(to, reasons[codes])
        if f"{name}_doubt" not in file:
            return bare
        gap, odds = np.zeros((2, *to.shape), np.float32)
        figures = file.array(f"{name}_doubt", "f", (int(bare.doubt.sum()), 2))
        gap[bare.doubt], odds[bare.doubt] = figures.T
        return replace(bare, gap=gap, odds=odds)

    rows, columns = grid
    right = links(f"{prefix}_right", rows, columns - 1)
    return Matching(
        right, links(f"{prefix}_up", rows - 1, columns), bool(file.header.get("analytic", True))
    )


def _sites(file: Archive, prefix: str, points: int) -> list[tuple[Any, ...]]:
    alpha, omega, error, point = (
        file.array(f"{prefix}_{name}", kind, (prefix,), within).tolist()
        for name, kind, within in (
            ("alpha", "c", None),
            ("omega", "c", None),
            ("error", "f", None),
            ("point", "i", range(points)),
        )
    )
    slots = _rows(file, f"{prefix}_slots", prefix, file.lengths["n"])
    return list(zip(alpha, omega, error, point, slots, strict=True))


def _root_sites(file: Archive, points: int) -> list[RootSite]:
    sites = _sites(file, "double_root", points)
    orders = file.array("double_root_order", "i", (len(sites),), range(1, 2**31)).tolist()
    flags = file.array("double_root_defective", "i", (len(sites),), range(-1, 2)).tolist()
    return [
        RootSite(alpha, omega, error, point, slots, order, None if flag < 0 else bool(flag))
        for (alpha, omega, error, point, slots), order, flag in zip(
            sites, orders, flags, strict=True
        )
    ]


def _cuts(file: Archive) -> list[Cut]:
    lengths = file.array("cut_length", "i", ("cut",), range(1, 2**31))
    points = file.array("cut_points", "c", (int(lengths.sum()),))
    points.flags.writeable = False
    modes = _rows(file, "cut_modes", "cut", file.lengths["modes"])
    return list(map(Cut, np.split(points, np.cumsum(lengths)), modes))


def _rows(file: Archive, name: str, count: str, stop: int) -> list[tuple[int, ...]]:
    """Lists of indices, which are stored padded with -1."""
    table = file.array(name, "i", (count, name), range(-1, stop))
    return [tuple(k for k in row if k >= 0) for row in table.tolist()]
