"""Write a result in the layout of docs/internals/saved-format.md. ``loading`` is the inverse."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._analyse.sites import CuspSite
from .._errors import InputError
from .._match.matching import Matching, Reason
from .._solve.spectrum import Spectrum
from .._sorting import Sorting
from .._types import Array, Complex, Index
from .archive import write_archive
from .atomic import replacing
from .containers import as_path

_SPARE_BYTES = 4e6
"""The most that is spent on eigenvectors which the user neither gave nor asked for."""
_OTHER_FORMATS = (".csv", ".txt", ".dat", ".mat", ".xlsx", ".html", ".npy")


def save(
    result: Sorting,
    path: str | os.PathLike[str],
    header: Mapping[str, Any] | None = None,
    arrays: Mapping[str, Array] | None = None,
) -> None:
    """Write all that a result needs to do without its source, and what a chart adds to that."""
    file = as_path(path)
    if file.suffix.lower() in _OTHER_FORMATS:
        raise InputError(
            f"save writes a NumPy archive, so call it {file.stem}.npz. From that, "
            f'"specre sort {file.stem}.npz -o NAME" makes .csv, .mat and .html files.'
        )
    with replacing(file) as draft:  # first, so that a wrong folder is told before the long part
        whole = {"version": 3 if header else _version(result), **_header(result), **(header or {})}
        write_archive(draft, whole, {**_arrays(result), **(arrays or {})})


def _version(result: Sorting) -> int:
    """The first whose readers would get the result right."""
    options, errors = result.options, result.surface.given.spectrum.errors
    if options.period is not None or options.growth == "abs" or errors is not None:
        return 3
    return 2 if options.joins or _has_own_links(result) else 1


def _header(result: Sorting) -> dict[str, Any]:
    options, spectrum = result.options, result.surface.given.spectrum
    labels = result.labelling
    rank: Any = options.rank
    if rank is not None and not isinstance(rank, str):
        rank = "key" if callable(rank) else _pairs(rank)
    return {
        "options": {
            "start": _pairs(options.start),
            "stencil": options.stencil,
            "sweep": options.sweep,
            "method": options.method,
            "modes": options.modes,
            "rank": rank,
            "cuts": [_pairs(line) for line in options.cuts or ()],
            "gap": options.gap,
            "follow": options.follow,
            "joins": [_pairs(join) for join in options.joins or ()],
            "growth": options.growth,
            "period": _pairs(options.period),
        },
        "labels": {
            "alpha": labels.alpha,
            "omega": labels.omega,
            "ticks": [[_pairs(at), name] for at, name in labels.ticks.items()],
            "modes": [[point, slot, name] for (point, slot), name in labels.pins.items()],
            **({"convention": [labels.frequency, labels.damping]} if labels.frequency else {}),
        },
        "start_point": int(np.ravel_multi_index(result.start_index, result.slots.shape[:2])),
        "origin": spectrum.origin,
        "complete": bool(spectrum.complete),
        "hermitian": bool(spectrum.hermitian),
        "analytic": bool(result.surface.matching.analytic),
        "target": _pairs(spectrum.target),
        "reasons": [
            {"name": reason.name.lower(), "settled": reason < Reason.UNRESOLVED}
            for reason in Reason
        ],
    }


def _has_own_links(result: Sorting) -> bool:
    """Whether ``gap`` or ``follow`` has made links that are not those of the sheets."""
    return result.surface.matching_for(result.options) is not result.surface.matching


def _pairs(numbers: Any) -> Any:
    """Complex numbers as JSON has them: ``[re, im]`` for each."""
    if numbers is None:
        return None
    return np.stack([np.real(numbers), np.imag(numbers)], axis=-1).tolist()


def _arrays(result: Sorting) -> dict[str, Array]:
    surface = result.surface.given
    spectrum, n = surface.spectrum, surface.values.shape[-1]
    roots, cuts = result.surface.root_sites, result.cuts
    arrays = {
        "alpha": result.alpha,
        "values": result.values,
        "order": result.order,
        "uncertain": result.uncertain,
        "spectrum": spectrum.values,
        "searched": surface.wanted.reshape(spectrum.values.shape),
        **_links("link", surface.matching),
        **_sites("double_root", roots, n),
        "double_root_order": np.array([root.order for root in roots], np.intp),
        "double_root_defective": np.array(
            [-1 if root.defective is None else int(root.defective) for root in roots], np.intp
        ),
        **_sites("cusp", result.surface.cusp_sites, n),
        "cut_points": np.concatenate([np.empty(0, complex), *(cut.points for cut in cuts)]),
        "cut_length": np.array([len(cut.points) for cut in cuts], np.intp),
        "cut_modes": _padded([cut.modes for cut in cuts]),
    }
    if spectrum.vectors is not None and result.vectors is not None:
        arrays |= {"vectors": result.vectors, "spectrum_vectors": spectrum.vectors}
    elif (shapes := _shapes(spectrum)) is not None:
        arrays["spectrum_shapes"] = shapes
    if spectrum.errors is not None:
        arrays["spectrum_errors"] = spectrum.errors
    if _has_own_links(result):
        arrays |= _links("passing_link", surface.matching_for(result.options))
    if callable(result.options.rank):
        arrays["rank_key"] = _tabulate(result.options.rank, spectrum.values)
    # These two methods use more of the source than its eigenvalues at alpha.
    if "eigenvector" in surface.baselines:
        arrays |= _links("eigenvector_link", surface.baselines["eigenvector"])
    if result.alpha.ndim == 1 and "beside_path" in vars(surface.published):
        arrays["beside_alpha"], arrays["beside_spectrum"] = surface.published.beside_path
    return arrays


def _shapes(spectrum: Spectrum) -> Array | None:
    """The user's own shapes, and those of a matrix if they cost no solve and little room."""
    shapes = spectrum.shapes
    if shapes is None or not shapes.at_hand:
        return None
    solvable = spectrum.probe is not None or spectrum.stack is not None
    if solvable and spectrum.values.nbytes * shapes.size > _SPARE_BYTES:
        return None
    vectors = shapes.at(np.arange(spectrum.alpha.size))
    return vectors.reshape(*spectrum.alpha.shape, *vectors.shape[1:])


def _links(prefix: str, matching: Matching) -> dict[str, Array]:
    codes = np.zeros(max(Reason) + 1, np.uint8)  # positions in the header's list
    codes[list(Reason)] = range(len(Reason))
    arrays: dict[str, Array] = {}
    for name, links in ((f"{prefix}_right", matching.right), (f"{prefix}_up", matching.up)):
        arrays |= {name: links.to, f"{name}_reason": codes[links.reason]}
        if links.gap is not None and links.odds is not None:
            arrays[f"{name}_doubt"] = np.column_stack(
                [links.gap[links.doubt], links.odds[links.doubt]]
            )
    return arrays


def _sites(prefix: str, sites: Sequence[CuspSite], n: int) -> dict[str, Array]:
    """In the ``n`` slots of the spectrum, of which those under a period are copies."""
    return {
        f"{prefix}_alpha": np.array([site.alpha for site in sites], complex),
        f"{prefix}_omega": np.array([site.omega for site in sites], complex),
        f"{prefix}_error": np.array([site.error for site in sites], float),
        f"{prefix}_point": np.array([site.point for site in sites], np.intp),
        f"{prefix}_slots": _padded([[slot % n for slot in site.slots] for site in sites]),
    }


def _padded(rows: Sequence[Sequence[int]]) -> Index:
    table = np.full((len(rows), max(map(len, rows), default=0)), -1, np.intp)
    for line, row in zip(table, rows, strict=True):
        line[: len(row)] = row
    return table


def _tabulate(key: Callable[[Any], Any], values: Complex) -> Index:
    """A function cannot be stored, but the order in which it puts these eigenvalues can."""
    exists = ~np.isnan(values)
    distinct, inverse = np.unique(values[exists], return_inverse=True)
    keys = {}
    for k, value in enumerate(distinct):
        try:
            keys[k] = key(value)
        except Exception:  # it matters only if a later start is here, and is reported then
            continue
    places = np.full(len(distinct), -1, np.intp)
    places[sorted(keys, key=keys.__getitem__)] = np.arange(len(keys))
    table = np.full(values.shape, -1, np.intp)
    table[exists] = places[inverse]
    return table
