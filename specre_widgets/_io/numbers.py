"""Numbers as NumPy, MATLAB, Fortran, Julia, Mathematica and spreadsheets write them."""

import re

PAIR = "\x1f"
"""Stands for the comma of Fortran's ``(re,im)``, so that it is neither separator nor decimal."""

DAMAGED = re.compile(r"(?!\d+([-/:.])\d+\1\d|\d+:\d)[-+( ]*[\d.,*#]")
"""How a cell begins that was meant as a number, and is no date or time."""

_LONGEST = 200  # characters; keeps the patterns quick on text that is no number
_MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "none", "null", "missing", "-", "--"})
_TIDY = str.maketrans(
    dict.fromkeys("\u2212\u2013\u2014\u2010\u2011", "-")
    | dict.fromkeys("\xa0\u2007\u2009\u202f", " ")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff")
    | {chr(0xFF01 + k): chr(0x21 + k) for k in range(94)}  # full-width forms
)
_WRAPPER = re.compile(r"(?:np\.|numpy\.)?(?:complex|float)?\w*\((.*)\)|'(.*?)'?|=\"(.*)\"")
_UNSIGNED = r"(?:(?:\d++\.?+\d*+|\.\d++)(?:(?:[edqf]|\*\^|[*×x]10\^)[+-]?\d++)?|inf(?:inity)?|nan)"
_REAL = re.compile(rf"[+-]?{_UNSIGNED}")
# Fortran drops the letter from an exponent of three digits: 0.1234-100.
_BARE_EXPONENT = re.compile(r"([+-]?\d?\.\d+)([+-]\d{3})")
_COMPLEX = re.compile(
    rf"(?:(?P<re>[+-]?{_UNSIGNED})(?=[+-]))?(?P<signs>[+-]{{0,2}})"
    rf"(?:(?P<im>{_UNSIGNED})?\*?(?:im|i|j)|[ij]\*?(?P<after>{_UNSIGNED}))"
)
_EXPONENT = re.compile(r"(?<=[\d.])(?:[dqf]|\*\^|[*×x]10\^)")
_SPACE_AT_OPERATOR = re.compile(rf" ++(?=[-+*×{PAIR}]|(?:im|i|j)$)|(?<=[-+*×{PAIR}]) ++")
_GROUPED = {
    mark: re.compile(rf"(?<![\d.,])[1-9]\d{{0,2}}(?:[{groups}'’ ]\d{{3}})+(?!\d|[{groups}])")
    for mark, groups in ((".", ","), (",", "."))
}
_TWO_PARTS = re.compile(rf"{PAIR}|[\d.] *+[+-]")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def tidy(text: str) -> str:
    """Replace typographic minus signs, spaces and digits by plain ones."""
    return text if text.isascii() else text.translate(_TIDY)


def shown(cell: str) -> str:
    """A cell as a message quotes it."""
    cell = "".join(c if c.isprintable() else "?" for c in cell[:41].replace(PAIR, ","))
    return f'"{cell[:40]}…"' if len(cell) > 40 else f'"{cell}"'


def without_mark(number: float) -> str:
    """All digits and no decimal mark, so that it agrees with cells of text in any locale."""
    if number.is_integer():
        return f"{number:.0f}"
    digits, _, exponent = f"{number:.16e}".replace(".", "").partition("e")
    return f"{digits}e{int(exponent) - 16}" if exponent else digits


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_word(cell: str) -> bool:
    """Whether a cell is text, and no number that is missing or damaged."""
    return not (is_missing(cell) or DAMAGED.match(cell) or is_number(cell))


def decimal_mark(cell: str) -> str | None:
    """The decimal mark that a cell seems to use: of a point and a comma, the later one."""
    point, comma = cell.rfind("."), cell.rfind(",")
    if cell.startswith(("np.", "numpy.")):
        return "."
    return None if point == comma else "." if point > comma else ","


def could_be_thousands(cell: str) -> bool:
    """Whether this is like ``1,234``, which either mark reads, as a different number."""
    return _EITHER.fullmatch(cell) is not None


def looks_complex(cell: str) -> bool:
    """Whether a cell, if it is a number, is written with an imaginary part."""
    return PAIR in cell or cell.rstrip(") ").endswith(("i", "j", "im", "I", "J", "IM"))


def lacks_a_part(cell: str) -> bool:
    """Whether a cell holds something, but does not spell out both Re and Im."""
    if cell != "-" and (is_missing(cell) or "nan" in cell.lower() or "inf" in cell.lower()):
        return False
    return not (looks_complex(cell) and _TWO_PARTS.search(cell))


def is_number(cell: str) -> bool:
    return parse_either(cell) is not None


def parse_either(cell: str) -> complex | None:
    """With the decimal mark that the cell seems to use."""
    return parse(cell, decimal_mark(cell) or ".")


def parse(cell: str, decimal: str = ".") -> complex | None:
    """The number in a cell, or None."""
    if len(cell) > _LONGEST or "_" in cell:
        return None
    if cell.startswith("(") and PAIR not in cell and not looks_complex(cell):
        return None  # a spreadsheet may write -0.5 as (0.5)
    try:  # the usual spellings, several times faster than the patterns below
        if decimal == "." and cell.startswith("(") and cell.endswith(")") and PAIR in cell:
            return complex(*map(float, cell[1:-1].replace("D", "E").split(PAIR, 1)))
        if decimal == ".":
            return complex(cell[:-1] + "j" if cell.endswith("i") else cell)
        if "." not in cell:
            return complex(cell.replace(",", ".").replace("i", "j"))
    except ValueError:
        pass
    cell = cell.lower()
    if cell.startswith(("(", "'", "=", "np.", "numpy.", "complex")):
        wrapped = _WRAPPER.fullmatch(cell)
        cell = wrapped[wrapped.lastindex or 0].strip() if wrapped else cell
    cell = _SPACE_AT_OPERATOR.sub("", cell)
    cell = _GROUPED[decimal].sub(lambda match: re.sub(r"\D", "", match[0]), cell)
    if decimal == ",":
        if "." in cell:
            return None
        cell = cell.replace(",", ".")
    first, paired, second = cell.partition(PAIR)
    if paired:
        real, imag = _real(first), _real(second)
        return None if real is None or imag is None else complex(real, imag)
    if (real := _real(cell)) is not None:
        return complex(real)
    if cell == "im":  # the name of a column; Julia writes 1.0im
        return None
    if match := _COMPLEX.fullmatch(cell):
        sign = -1 if match["signs"].count("-") == 1 else 1
        imag = _float(match["im"] or match["after"] or "1")
        return complex(_float(match["re"] or "0"), sign * imag)
    return None


def _real(text: str) -> float | None:
    if _REAL.fullmatch(text):
        return _float(text)
    match = _BARE_EXPONENT.fullmatch(text)
    return float(f"{match[1]}e{match[2]}") if match else None


def _float(text: str) -> float:
    return float(_EXPONENT.sub("e", text))
