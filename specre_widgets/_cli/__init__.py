"""The ``specre`` command. Each subcommand is a module with ``add_parser``, which sets ``run``."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module, metadata
from typing import Any, NoReturn

from .._errors import InputError
from .._io.questions import UnclearError

_SUBCOMMANDS = ("sort", "lab", "notebooks")

_EXAMPLES = """\
examples:
  specre sort raw.csv -o modes.csv    sort the eigenvalues in a file
  specre lab                          open the tour in JupyterLab
  specre lab raw.csv                  explore a file in JupyterLab
  specre notebooks course             copy the notebooks into the folder "course"

"specre COMMAND --help" describes each command."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # Otherwise "--start -0.2+0.1i" is taken for two flags.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        """Report a wrong argument in one line, as any other bad input."""
        self.exit(2, f'{self.prog}: {message} (see "{self.prog} --help")\n')


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="specre",
        description="Join eigenvalues into modes, and explore them.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"specre {_version()}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _SUBCOMMANDS:
        import_module(f"{__name__}.{name}").add_parser(subparsers)
    return parser


def _version() -> str:
    try:
        return metadata.version("specre-widgets")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 1 for bad input, 2 for a wrong argument."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a file's name, or α, on a narrow console
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        arguments = _parser().parse_args(argv)
    except SystemExit as stop:  # --help, --version or a wrong argument
        return int(stop.code or 0)
    try:
        status = int(arguments.run(arguments) or 0)
        sys.stdout.flush()
        return status
    except UnclearError as error:  # with the first rows of the file
        print("specre:", error, file=sys.stderr)
        return 1
    except InputError as error:
        return _fail(str(error))
    except BrokenPipeError:  # as with "| head", which has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        return _fail("out of memory. Use fewer points, or fewer eigenvalues at each.")
    except KeyboardInterrupt:
        return _fail("interrupted", status=130)


def _fail(message: str, status: int = 1) -> int:
    print("specre:", " ".join(message.splitlines()), file=sys.stderr)
    return status
