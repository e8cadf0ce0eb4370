"""The Python call that opens an explorer in its present state."""

import os
import re
from typing import Any

import numpy as np
from IPython.core.getipython import get_ipython

from .._grid import Interval, grid
from .._modemap import ModeMap
from .._options import Options
from .._show.export import keywords
from .._solve.problem import Polynomial
from .gallery import GALLERY
from .problem import READING, Problem
from .state import OPTIONS, State

_SOLVING = ("vectors", "target", "margin", "executor", "cache", "limits", "tolerance")
_WIDTH = 72
_IMPORTS = {
    "partial": "from functools import partial",
    "np": "import numpy as np",
    "sw": "import specre_widgets as sw",
}


def python_call(state: State, draw: object = None) -> str:
    """With the imports that it needs and the notebook lacks."""
    problem = state.problem
    chosen = _options(state) | keywords(state.sorting, state.look)
    more = {name: getattr(state.sorting.options, name) for name in ("modes", "rank")}
    more |= {name: problem.options.get(name) for name in (*READING, *_SOLVING)}
    more["params"] = {parameter.name: parameter.spec for parameter in problem.parameters} or None
    chosen |= {name: value for name, value in (more | {"draw": draw}).items() if value is not None}
    arguments, spelt = _data(problem, dict(state.params)), problem.spelling
    if "*" in spelt and arguments == [spelt["source"], spelt.get("alpha")]:
        arguments = [spelt["*"]]
    for name, value in chosen.items():
        is_plain = isinstance(value, str | int | float | complex | list | tuple | dict)
        text = spelt[name] if name in spelt and not is_plain else _literal(value, name)
        arguments.append(f"{name}={text}")
        if name == "joins" and len(arguments[-1]) > _WIDTH:
            rows = "".join(f"        {_literal(join, '')},\n" for join in value)
            arguments[-1] = f"joins=[\n{rows}    ]"
    call = f"sw.explore({', '.join(arguments)})"
    if len(call) > _WIDTH:
        call = "sw.explore(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
    used = set(re.findall(r"\b(\w+)[.(]", call)) - set(getattr(get_ipython(), "user_ns", ()))
    imports = "".join(f"{line}\n" for name, line in _IMPORTS.items() if name in used)
    return f"{imports}\n{call}".lstrip()


def _options(state: State) -> dict[str, Any]:
    """Those that are not the default. A result or a file brings its own, so that even a default
    may have to be spelt out."""
    settings, own, usual = state.settings(), state.problem.own or state.sorting, Options()
    chosen = {}
    for name in OPTIONS:
        had = getattr(own.options, name)
        was_set = bool(had) if name == "cuts" else had != getattr(usual, name)
        brought = name == "growth" or isinstance(state.problem.source, ModeMap)
        if settings[name] != getattr(usual, name) or (brought and was_set):
            chosen[name] = settings[name]
    labels = dict.fromkeys(own.labels) | settings["labels"]  # None takes a label away
    if labels.get("ticks") and "ticks" in own.labels:
        labels["ticks"] = dict.fromkeys(own.labels["ticks"]) | labels["ticks"]
    if "modes" in own.labels and labels["modes"]:
        labels["modes"] = state.sorting.labelling.names(state.sorting.slots)
    if labels and (state.sorting.labelling != own.labelling or state.problem.options.get("labels")):
        chosen["labels"] = labels
    return chosen


def _data(problem: Problem, values: dict[str, Any]) -> list[str]:
    given, spelt = problem.source, problem.spelling.get("source", "")
    if isinstance(given, ModeMap):
        return [_name(given, "") or spelt or "result"]
    if example := _example(problem, values):
        return example
    source = _name(given, "") or ("" if isinstance(given, Polynomial) and values else spelt)
    if isinstance(given, str | os.PathLike):
        source = repr(os.fspath(given))
    elif isinstance(given, tuple) and len(given) == 2 and not source:
        source = f"({_name(given[0], 'values')}, {_name(given[1], 'shapes')})"
    elif values or not source:
        function = given.function if isinstance(given, Polynomial) and not source else given
        if function is not given and spelt:
            source = _name(function, "") or f"{spelt}.function"
        source = source or _name(function, "source")
        if values:  # a slider begins at the function's default
            source = f"partial({source}, {_keywords(values)})"
        if function is not given:
            source = f"sw.polynomial({source})"
    return [source] if problem.alpha is None else [source, _points(problem)]


def _example(problem: Problem, values: dict[str, Any]) -> list[str]:
    """``*sw.examples.name(...)`` or its source, if that gives this very source."""
    source = problem.source
    for entry in GALLERY.values():
        ready: Any
        ready, alpha = entry.factory()
        call = f"sw.examples.{entry.factory.__name__}"
        same_points = isinstance(problem.alpha, np.ndarray) and np.array_equal(alpha, problem.alpha)
        if not callable(ready):
            if same_points and isinstance(source, np.ndarray) and np.array_equal(ready, source):
                return [f"*{call}()"]
        elif type(source) is type(ready) and source.func is ready.func:
            usual = ready.keywords
            unusual = {k: v for k, v in (source.keywords | values).items() if v != usual[k]}
            call = f"{call}({_keywords(unusual)})"
            return [f"*{call}"] if same_points else [f"{call}.source", _points(problem)]
    return []


def _keywords(values: dict[str, Any]) -> str:
    if all(name.isidentifier() for name in values):
        return ", ".join(f"{name}={_literal(value, name)}" for name, value in values.items())
    return f"**{_literal(values, '')}"


def _points(problem: Problem) -> str:
    alpha = problem.alpha
    if isinstance(alpha, str | int | list | tuple) and np.size(alpha) <= 2:  # columns of a file
        return _literal(alpha, "")
    if name := _name(alpha, "") or problem.spelling.get("alpha"):
        return name
    if isinstance(alpha, Interval):
        return repr(alpha)
    z = np.asarray(alpha)
    first, last = z.flat[0].item(), z.flat[-1].item()
    if z.ndim == 1 and np.array_equal(z, np.linspace(first, last, len(z))):
        return f"np.linspace({_literal(first, '')}, {_literal(last, '')}, {len(z)})"
    if z.ndim == 2 and first.real < last.real and first.imag < last.imag:
        across, up = (first.real, last.real, z.shape[1]), (first.imag, last.imag, z.shape[0])
        if np.array_equal(z, grid(re=across, im=up)):
            return f"sw.grid(re={across}, im={up})"
    return f"np.array({z.tolist()})".replace("nanj", "0j").replace("nan", "np.nan")


def _name(thing: Any, otherwise: str) -> str:
    """What the user calls it."""
    names = getattr(get_ipython(), "user_ns", {})
    for name, value in names.items():
        if value is thing and not name.startswith("_"):
            return str(name)
    own = getattr(thing, "__name__", "")
    return own if otherwise and own.isidentifier() else otherwise


def _literal(value: Any, name: str) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, complex):
        digits = 10 if name in ("start", "rank") else 17  # these two only pick the nearest
        value = complex(*(float(f"{part:.{digits}g}") for part in (value.real, value.imag)))
        return repr(value + 0j if value.imag else value.real + 0.0).strip("()")
    if isinstance(value, dict):
        return (
            "{" + ", ".join(f"{_literal(k, '')}: {_literal(v, k)}" for k, v in value.items()) + "}"
        )
    if isinstance(value, list | tuple):
        items = ", ".join(_literal(item, "" if name == "joins" else name) for item in value)
        is_list = isinstance(value, list) or name in (
            "cuts",
            "rank",
            "joins",
            "y",
            "speed_lines",
            "hide",
        )
        return f"[{items}]" if is_list else f"({items})"
    if isinstance(value, str | int | float | None):
        return repr(value)
    return repr(str(value)) if name == "cache" else _name(value, name)
