"""What the name of a column or an array says about it."""

import re
from collections import defaultdict
from collections.abc import Sequence

_PARTS = (
    ("real", "imaginary"),
    ("real", "imaginär"),
    ("real", "imag"),
    ("re", "im"),
    ("r", "i"),
    ("ᵣ", "ᵢ"),
)
_NAMED_PART = re.compile(r"(?:^|[\W_\d])(?:re|im|real|imag)(?:$|[\W_\d])")
_UNIT = re.compile(r"\s*\[[^\]]*\]|\s+\([^)]*\)")
_LONGEST = 100


def plain(name: str) -> str:
    """A name without case, unit or punctuation."""
    name = name[:_LONGEST].casefold()
    return re.sub(r"[\W_]+", "", _UNIT.sub("", name))


def family(name: str) -> str:
    """What ``omega1`` and ``omega2`` have in common."""
    return "".join(c for c in plain(name) if not c.isdigit())


def repeat_a_number(names: Sequence[str]) -> bool:
    """Whether two names begin with one mode's number, as ``w1_1`` and ``w1_2`` do."""
    found = (re.search(r"\d+", _UNIT.sub("", name[:_LONGEST])) for name in names)
    numbers = [match[0] for match in found if match]
    return len(set(numbers)) < len(numbers)


def is_alpha(name: str) -> bool:
    return plain(name) in ("alpha", "alphas", "alfa", "α", "param", "parameter")


def is_values(name: str) -> bool:
    known = r"values|omegas?|ω|lam(?:bda)?s?|λ|eigs?|e(?:ig(?:en)?)?val(?:ue)?s?|spectrum|roots"
    return re.fullmatch(known, plain(name)) is not None


def is_part(name: str) -> bool:
    """Whether this is by its name one half of a complex number."""
    return _NAMED_PART.search(name[:_LONGEST].casefold()) is not None


def complex_pairs(names: Sequence[str]) -> list[tuple[int, int, str]]:
    """Names that differ only as Re from Im: the two positions, and what is left of the name."""
    pairs: list[tuple[int, int, str]] = []
    free = {k: re.sub(r"\s+", " ", name[:_LONGEST].casefold()) for k, name in enumerate(names)}
    for parts in _PARTS:
        found: dict[tuple[str, str], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for k, name in free.items():
            for side, part in enumerate(parts):
                for match in re.finditer(part, name):
                    found[name[: match.start()], name[match.end() :]][side].append(k)
        for (before, after), (reals, imags) in found.items():
            reals, imags = [k for k in reals if k in free], [k for k in imags if k in free]
            # From the right, since a spare "Re" in front is a Reynolds number.
            for real, imag in zip(reversed(reals), reversed(imags), strict=False):
                stem = re.sub(r"^\s*\((.*?)\)", r"\1", after) if not before else before + after
                pairs.append((real, imag, stem.strip(" _.-")))
                del free[real], free[imag]
    return sorted(pairs)
