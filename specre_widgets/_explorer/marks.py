"""Choosing a mark, and the answers that it leads to: its exact place, a pinch test, a track."""

from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from .. import _answers
from .._answers import Curve, Pinch
from .._errors import InputError
from .._growth import growth_rate
from .._show import style
from .._show.answers import pinch_overlay, track_overlay
from .._show.choice import ANSWERS, answer_marks, choose, marks_of
from .._show.framing import only_part
from .._show.geometry import geometry
from .._show.marks import SOUGHT
from .._show.scene import Mark, Overlay
from .._show.tables import place
from .._show.words import Words
from .._sorting import Sorting
from .problem import is_located
from .study import Study, Traced

_LISTS = {
    "doubts": "Doubts",
    "double_roots": "Singularities",
    "cusps": "Singularities",
    "thresholds": "Thresholds",
}
"""The panel that lists each kind of mark."""
_NEAR = 0.3
"""Of the extent of alpha and omega: a mark that has moved less may have changed its mode."""


def can_grow(result: Sorting) -> bool:
    """Whether it is a path on which a growth rate could change sign."""
    growth = result.options.growth
    return geometry(result).is_path and (growth == "abs" or only_part(result) in (None, growth))


def answers(study: Study, kind: str, *, exact: bool = False) -> list[Any]:
    """The thresholds or the peaks of a path. They are those of the model until the `exact` ones
    have been asked for and found, so that a new start calls no function."""
    result = study.sorting
    is_wanted = exact or kind not in study.look.hidden or kind in study.findings
    if not (is_wanted and can_grow(result)):
        return []
    key, find = (result.surface, id(result.slots), result.options.growth), ANSWERS[kind]
    if result.surface.spectrum.probe is not None:
        work = (lambda: (result, find(result))) if exact else None
        if found := study.finding(f"exact {kind}", key, work):
            return list(found[1])
    with suppress(InputError):  # the panel that lists them tells why
        study.finding(kind, key, lambda: (result, find(result, solve=False)))
    known, found = study.findings.get(kind, (None, None))  # in a drag, the last that were found
    return list(found[1]) if isinstance(found, tuple) and (known == key or study.dragging) else []


def unsought(study: Study) -> list[str]:
    """The kinds of marks that there may be, but that nobody has asked for."""
    kinds = [] if is_located(study.sorting) else [*SOUGHT]
    kinds += ["thresholds"] * (can_grow(study.sorting) and "thresholds" not in study.findings)
    return [kind for kind in kinds if kind in study.look.hidden]


def pick(study: Study, kind: str, number: int | None) -> None:
    """Choose a mark, or let go. A doubt opens its panel; from a list, the plots zoom to it."""
    state, found = study.state, _marks(study, kind)
    mark = found[number] if number is not None and number < len(found) else None
    look = choose(study.sorting, replace(state.look, point=None), mark)
    panel = "Doubts" if kind == "doubts" and mark else state.panel
    if panel != _LISTS.get(kind, ""):
        look = replace(look, zoom=state.look.zoom)
    study.retry()
    study.adopt(replace(state, look=look, panel=panel))


def follow(study: Study) -> None:
    """Find the chosen mark again in a new result: the nearest, but rather one of the same mode."""
    result, old = study.sorting, study.look.chosen
    if old is None or old.number >= 0 or study.dragging:
        return
    spans = [abs(z - np.nanmean(z)) for z in (result.alpha, result.values[..., study.look.mode])]
    wide, high = (2 * float(np.nanmax(span)) or np.inf for span in spans)

    def distance(mark: Mark) -> float:
        moved = abs(mark.alpha - old.alpha) / wide + abs(mark.omega - old.omega) / high
        return moved if set(mark.modes) & set(old.modes) or moved < _NEAR else np.inf

    mark = min(_marks(study, old.kind), key=distance, default=None)
    if mark is not None and distance(mark) < np.inf:
        study.amend(replace(study.look, chosen=mark))


def account(study: Study) -> tuple[Overlay, str]:
    """What there is to draw and to say about the chosen mark. A doubt has its panel for that."""
    result, mark, words = study.sorting, study.look.chosen, Words(study.sorting)
    if mark is None or mark.kind == "doubts" or (mark.number < 0 and study.dragging):
        return Overlay(), ""
    if mark.number < 0:
        name = mark.kind.replace("_", " ")[:-1]
        if study.busy:
            return Overlay(), f"Looking for the chosen {name}…"
        return Overlay(), f"The chosen {name} is not among these modes and points now."
    if mark.kind == "branch_points":
        return Overlay(), (
            f"Branch point near {words.alpha} = {style.number(mark.alpha, 3)}: two modes meet "
            "and part like a square root, and either way of joining them is right."
        )
    if (record := _record(study, mark)) is None:
        return Overlay(), ""
    alpha, omega, error = place(result, record)
    where = f"{words.alpha} = {alpha} ± {error}, {words.omega} = {omega}"
    if mark.kind == "double_roots":
        return Overlay(), f"Double root at {where}."
    if mark.kind == "thresholds":
        change = "turns unstable" if record.rising else "turns stable"
        return Overlay(), f"Threshold: {words.mode(record.mode)} {change} at {where}."
    if mark.kind == "peaks":
        return Overlay(), f"Peak of the growth rate of {words.mode(record.mode)} at {where}."
    text = f"Cusp of {words.mode(record.mode)} at {where}."
    if geometry(result).is_real and only_part(result):  # the top of a band: nothing grows
        return Overlay(), text
    key = (result.surface, record.alpha, record.omega, result.options.growth)
    try:
        verdict = study.finding("pinch", key, lambda: _answers.pinch(result, record))
    except InputError as error:
        return Overlay(), f"{text} {error}"
    if verdict is None:
        return Overlay(), text + " Testing for a pinch…" * study.busy
    overlay = Overlay() if geometry(result).is_real else pinch_overlay(result, verdict)
    return overlay, f"{text} {_meaning(result, verdict)} {verdict.reason}"


def _meaning(result: Sorting, verdict: Pinch) -> str:
    """What the test of Briggs and Bers says of absolute instability."""
    if verdict.is_pinch is None:
        return "Undecided, so it tells nothing yet of absolute instability."
    if not verdict.is_pinch:
        return "No pinch. This cusp makes no absolute instability, whatever its growth rate."
    rate = float(growth_rate(verdict.cusp.omega, result.options.growth))
    if abs(rate) <= 1e-7 * np.nanmax(abs(result.values - verdict.cusp.omega)):
        return "A pinch. It neither grows nor decays: this is the onset of absolute instability."
    if rate > 0:
        return "A pinch. It grows, so the instability is absolute: a disturbance grows in place."
    return "A pinch. It decays, so unless another pinch grows, any instability is only convective."


def traceable(study: Study) -> dict[str, tuple[float, float]]:
    """The range of each parameter that the chosen mark can be traced in."""
    mark, ranges = study.look.chosen, {}
    for parameter in (
        study.problem.parameters
        if mark and mark.number >= 0 and mark.kind in (*SOUGHT, "thresholds")
        else ()
    ):
        values = parameter.spec[:2] if isinstance(parameter.spec, tuple) else parameter.spec
        numeric = all(isinstance(x, Real) and not isinstance(x, bool) for x in values)
        if numeric and min(values) < max(values):
            ranges[parameter.name] = (min(values), max(values))
    return ranges


def trace(study: Study, keyword: str) -> None:
    """Follow the chosen mark over the whole range of a slider, and then show its track."""
    state, span = study.state, traceable(study)[keyword]
    mark = state.look.chosen
    assert mark is not None
    record = _record(study, mark)

    def use(curve: Curve) -> None:
        study.traced = Traced(curve, state.problem.source, state.params)
        look = replace(study.look, zoom={}, chosen=None)
        study.adopt(replace(study.state, look=look, panel="Track"))

    study.submit(lambda: _answers.trace(state.sorting, record, keyword, span), use)


def track(study: Study) -> tuple[Curve, int | None] | None:
    """The track, with a point at its slider's value, and the index of that if it gets so far.

    There is none while another slider is away from where it stood for the tracing.
    """
    traced, params = study.traced, study.wished
    if traced is None or traced.source is not study.problem.source:
        return None
    curve = traced.curve
    value = params[curve.keyword]
    if params != {**traced.params, curve.keyword: value}:
        return None
    offset = curve.parameter - value
    steps = np.flatnonzero(offset[:-1] * offset[1:] <= 0)
    if not steps.size:
        return curve, None if offset[0] else 0
    k = int(steps[np.abs(steps + 0.5 - curve.start).argmin()])  # past a turn there are two
    share = offset[k] / (offset[k] - offset[k + 1]) if offset[k] else 0.0
    arrays: dict[str, Any] = {
        name: np.insert(z := getattr(curve, name), k + 1, z[k] + share * (z[k + 1] - z[k]))
        for name in ("parameter", "alpha", "omega", "error")
    }
    return replace(curve, **arrays), k + 1


def overlay(study: Study) -> Overlay:
    """All that the answers lay over the first view."""
    signs = [mark for kind in ANSWERS for mark in _marks(study, kind)]
    found = [account(study)[0], Overlay(marks=signs)]
    if study.state.panel == "Track" and (shown := track(study)):
        found.append(track_overlay(*shown))
    return merged(*found)


def merged(*overlays: Overlay) -> Overlay:
    whole = Overlay()
    for one in overlays:
        whole.alpha.add(one.alpha)
        whole.omega.add(one.omega)
        for name in ("legend", "marks", "reach"):
            setattr(whole, name, [*getattr(whole, name), *getattr(one, name)])
        for name in ("reached", "changed"):
            if getattr(one, name) is not None:
                setattr(whole, name, getattr(one, name))
        whole.dim |= one.dim
    return whole


def _marks(study: Study, kind: str) -> list[Mark]:
    if kind in ANSWERS:
        return answer_marks(kind, answers(study, kind))
    return marks_of(study.drawn, kind)


def _record(study: Study, mark: Mark) -> Any:
    if mark.kind not in ANSWERS:
        return getattr(study.sorting, mark.kind)[mark.number]
    return min(
        answers(study, mark.kind, exact=True),
        key=lambda one: (one.mode not in mark.modes, abs(one.alpha - mark.alpha)),
        default=None,
    )
