"""Formats of one program, which are recognised so that the error can name their library."""

import os
import re

from .questions import UnclearError

_HEAD = 4000  # characters, within which each format but Nastran's shows itself
_BANDS = r"\A\s*+&plot\s++nbnd\s*+="
_BESIDE = "Open the file beside it whose name ends in .gnu or .gp."
_LIBRARY = "is {}. Read it with {}, as the manual shows, and pass the arrays to sw.sort."

_FORMATS = {
    r"\A\s*+&plot_rap\b": f"holds Quantum ESPRESSO's symmetry labels, no eigenvalues. {_BESIDE}",
    _BANDS: "is from bands.x or matdyn.x of Quantum ESPRESSO.",
    r"\A(?:[ \t]*+\d++){4}\s++(?:[^\r\n]++\s++){2}CAR\b": _LIBRARY.format(
        "VASP's EIGENVAL", "pymatgen (if it has occupations)"
    ),
    r"(?:\A|[\r\n])nqpoint:[ \t]*+\d++\s++npath:": _LIBRARY.format("a band.yaml", "PyYAML"),
}


def refuse_own_formats(text: str, name: str) -> None:
    if re.match(_BANDS, text):
        for plain in filter(os.path.isfile, (f"{name}.gnu", f"{name}.gp")):
            raise UnclearError(f"{name} is in Quantum ESPRESSO's own format. Open {plain} instead.")
    for pattern, words in _FORMATS.items():
        if re.search(pattern, text[:_HEAD]):
            raise UnclearError(f"{name} {words}")
    # One table that was cut out of a summary is a table like any other.
    if "KFREQ" in text and len(re.findall(r"FLUTTER +SUMMARY", text)) > 1:
        raise UnclearError(
            f"{name} {_LIBRARY.format('a flutter summary of Nastran', 'pyNastran')} Or state the "
            "lines of one subcase, with the columns of the velocity and of Re and Im."
        )
