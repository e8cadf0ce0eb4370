"""``specre sort``: sort the eigenvalues in a file."""

from __future__ import annotations

import argparse
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .. import _io
from .._errors import InputError
from .._io import atomic, export, spreadsheets
from .._modemap import ModeMap, sorting_of
from .._options import METHODS, RANKS, STENCILS, SWEEPS, Join
from .._sort import sort
from .naming import add_naming_flags, naming_options
from .reading import (
    add_read_flags,
    as_flags,
    limits,
    number,
    read_input,
    read_options,
    reporting_warnings,
)
from .summary import is_small, summary

_WRITERS: dict[str, Callable[[ModeMap, Path, bool], object]] = {
    ".csv": lambda result, path, names: spreadsheets.write_csv(
        sorting_of(result), path, names=names
    ),
    ".mat": lambda result, path, _: export.write_mat(sorting_of(result), path),
    ".npz": lambda result, path, _: result.save(path),
    ".html": lambda result, path, _: result.save_html(path),
    ".xlsx": lambda result, path, _: _io.save_table(sorting_of(result), path),
}
_HOLD_LISTS = (".mat", ".npz", ".html")
_OPTIONS = (
    *("start", "stencil", "sweep", "method", "modes", "rank"),
    *("gap", "follow", "joins", "tolerance"),
)

_EXAMPLES = """\
examples:
  specre sort raw.csv -o modes.csv                   a table with one column pair for each mode
  specre sort raw.mat -o map.npz -o map.html         a result to keep, and a page to look at
  specre sort raw.dat -o modes.mat --modes 4         the four least stable modes, for MATLAB
  specre sort map.npz -o modes.csv --start 0.2+0.1i  a saved result, from a new start
  specre sort raw.txt --pairs                        only the summary; columns are Re, Im, Re ..."""


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "sort",
        help="sort the eigenvalues in a file",
        description="Join the eigenvalues in a file into modes, and report what was found.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("input", metavar="IN", type=Path, help="a text table, .npy, .npz, .mat or .xlsx")
    add(
        "-o",
        "--output",
        metavar="OUT",
        type=Path,
        action="append",
        default=[],
        help="a file to write: .csv, .mat, .npz (for sw.load), .html or .xlsx; may be repeated",
    )
    add = parser.add_argument_group("sorting").add_argument
    add("--start", metavar="ALPHA", type=number, help="where modes are numbered (the first point)")
    add("--modes", metavar="N", type=int, help="how many to follow (all)")
    add("--rank", choices=RANKS, help="their order at the start (imag)")
    add("--stencil", choices=STENCILS, type=str.upper, help="the stencil of the residue (T)")
    add("--sweep", choices=SWEEPS, help="which way cuts run (horizontal)")
    add("--method", metavar="NAME", choices=METHODS, help=f"{', '.join(METHODS)} (robust)")
    add("--gap", metavar="WIDTH", type=float, help="pass avoided crossings narrower than this")
    add("--tolerance", metavar="ERROR", type=float, help="in omega, that matrices may be solved to")
    add("--follow", choices=("value", "shape"), help="what a mode keeps through a veering (value)")
    add(
        "--join",
        "--joins",
        dest="joins",
        metavar="A1,W1,A2,W2",
        type=_join,
        action="append",
        help="eigenvalue W1 at alpha A1 continues as W2 at the next point, A2; may be repeated",
    )
    add = parser.add_argument_group("reporting").add_argument
    add("--all", action="store_true", help="find and list every doubt and singularity")
    add("--thresholds", action="store_true", help="list where each mode's growth changes sign")
    add("--names", action="store_true", help="name the columns of a CSV file as the input does")
    add_naming_flags(parser)
    add_read_flags(parser)
    parser.set_defaults(run=run)


def _join(text: str) -> Join:
    parts = re.split("[,:]", text)
    if len(parts) != 4:
        raise argparse.ArgumentTypeError(f"{text!r} is not four numbers, such as 0.4,1.4,0.5,1.5")
    here, first, there, second = map(number, parts)
    return (here, first), (there, second)


def run(arguments: argparse.Namespace) -> int:
    source = arguments.input.expanduser()
    outputs = [output.expanduser() for output in arguments.output]
    for output in outputs:
        _check_output(output, source)
    names = arguments.names or "labels" in naming_options(arguments)
    with reporting_warnings(), _status() as show:
        result, account = _sort(source, arguments, show)
    print(account, repr(result), sep="\n", flush=True)
    with reporting_warnings(), _status() as show:
        for output in sorted(outputs, key=lambda output: output.suffix.lower() in _HOLD_LISTS):
            show(f"writing {output.suffix}")
            with atomic.replacing(output) as draft:
                _WRITERS[output.suffix.lower()](result, draft, names)
        are_found = any(output.suffix.lower() in _HOLD_LISTS for output in outputs)
        show("making the lists")
        report = summary(
            result,
            is_full=arguments.all,
            with_singularities=arguments.all or are_found or is_small(result),
            with_thresholds=arguments.thresholds,
        )
    print(*report, *(f"Wrote {output}" for output in outputs), sep="\n")
    return 0


def _check_output(output: Path, source: Path) -> None:
    if output.exists() and source.exists() and output.samefile(source):
        raise InputError(f"{output} is the input, which is never overwritten. Choose another name.")
    if output.suffix.lower() not in _WRITERS:
        raise InputError(f"Cannot write {output}. Use one of the suffixes {', '.join(_WRITERS)}.")
    atomic.check_writable(output)


def _sort(
    source: Path, arguments: argparse.Namespace, show: Callable[[str], None]
) -> tuple[ModeMap, str]:
    """The result, and how its file was read."""
    given = {name: getattr(arguments, name) for name in _OPTIONS}
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    options |= naming_options(arguments)
    choices = read_options(arguments)
    show("reading")
    with as_flags("limits", "gap", "follow", "period", "tolerance"):
        if _io.is_saved_result(source) and not set(choices) - {"limits"}:
            saved = ModeMap(_io.load_sorting(source, limits(arguments)))
            show("sorting")
            if "tolerance" in options:
                raise InputError(f"{source} is solved already. Leave out --tolerance.")
            if "joins" in options:  # each is the user's word, and so is an earlier one
                options["joins"] = [*(sorting_of(saved).options.joins or ()), *options["joins"]]
            return saved.resort(**options) if options else saved, f"Read {source}: a saved result."
        reading = read_input(source, choices)
        show(f"sorting {reading.alpha.size:,} points")

        def progress(done: int, total: int) -> None:
            show(f"solved {done:,} of {total:,}" if done < total else f"sorting {total:,} points")

        whole: Any = reading  # `sort` takes the record itself, though its signature does not say so
        result = sort(whole, limits=limits(arguments), progress=progress, **options)
        return result, reading.account


@contextmanager
def _status() -> Iterator[Callable[[str], None]]:
    """On a terminal, one line that says what is being done and for how long, and then goes."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    began, finished, stage = time.monotonic(), threading.Event(), ""

    def show(text: str | None = None) -> None:
        nonlocal stage
        stage = text or stage
        sys.stderr.write(f"\r{f'{time.monotonic() - began:.0f} s  {stage}':<50}")
        sys.stderr.flush()

    def tick() -> None:
        while not finished.wait(1):
            show()

    clock = threading.Thread(target=tick, daemon=True)
    clock.start()
    try:
        yield show
    finally:
        finished.set()
        clock.join()
        sys.stderr.write(f"\r{'':<50}\r")
