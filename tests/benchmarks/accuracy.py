"""How often each method takes a wrong step: ``python -m tests.benchmarks.accuracy --seed 0``.

Prints a summary and then the tables of the manual, and exits with 1 if the default method
misses a target.
"""

import argparse
import sys
import warnings
from dataclasses import dataclass, field

import numpy as np
from threadpoolctl import threadpool_limits

import specre_widgets as sw

from .awkward import AWKWARD
from .families import TARGETS
from .sweeps import SWEEPS, pairs
from .table import print_table
from .truth import Score, judge

GROUPS = {"grids and crossings": TARGETS, "real sweeps": SWEEPS, "awkward inputs": AWKWARD}
FAMILIES = TARGETS | SWEEPS | AWKWARD
FORMS = ("function", "stack", "pairs")
RIVALS = {
    "published": "published",
    "real": "S1 Re",
    "imag": "S1 Im",
    "abs": "S2",
    "nearest": "S3",
    "eigenvector": "S4",
}


def score_result(result, truth):
    """Judge a ModeMap. A grid is judged under both sweeps, which between them use every edge."""
    total = Score()
    for sweep in _sweeps(result):
        swept = result.resort(sweep=sweep)
        total += judge(truth, swept.values, swept.uncertain, _start(swept), sweep)
    return total


def score_default(family, case):
    """The default method's result, its score, and what went wrong in words."""
    source, alpha, truth = case.problem
    calls = []

    def counted(point):
        calls.append(point)
        return source(point)

    result = _sort(counted if callable(source) else source, alpha, case.options)
    solves = len(calls)
    score = score_result(result, truth)
    score.solves, score.points = solves, alpha.size * callable(source)
    faults = [
        f"{case.label}: mode {mode} is {'silently ' * silent}wrong at {point}"
        for point, mode, silent in score.places
        if (silent or not family.may_err) and not family.silent
    ]
    if score.lost and not family.may_lose:
        faults.append(f"{case.label}: {score.lost} values are lost")
    if case.check and not case.check(result):
        faults.append(f"{case.label}: the check {case.check.__name__!r} fails")
    return result, score, faults


def score_rival(method, case, result):
    """None where the method cannot take this input."""
    try:
        return score_result(result.resort(method=method), case.problem.truth)
    except sw.InputError:
        return None


def score_with_shapes(case, result, seed):
    """For a function that gives matrices: scores as a stack, as pairs, and of eigenshuffle."""
    source, alpha, truth = case.problem
    if not callable(source) or np.isnan(alpha).any() or np.ndim(source(result.start)) != 2:
        return None
    stack = np.array([source(point) for point in alpha.ravel()])
    stack = stack.reshape(*alpha.shape, *stack.shape[1:])
    ready = pairs(*np.linalg.eig(stack), np.random.default_rng(seed))
    scores = [score_result(_sort(form, alpha, case.options), truth) for form in (stack, ready)]
    return [*scores, *(_score_eigenshuffle(stack, truth, result, rule) for rule in (True, False))]


def _sort(source, alpha, options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sw.NotAnalyticWarning)
        return sw.sort(source, alpha, **options)


def _sweeps(result):
    return ("horizontal", "vertical")[: result.alpha.ndim]


def _start(result):
    return tuple(np.argwhere(np.atleast_2d(result.alpha) == result.start)[0])


def _score_eigenshuffle(stack, truth, result, use_eigenvalues):
    """It sorts paths only, so give it the way from the start to each end of each line."""
    from eigenshuffle import eigenshuffle_eig

    grid, start = np.atleast_2d(result.alpha), _start(result)
    stack = stack.reshape(*grid.shape, *stack.shape[-2:])
    followed = result.values.reshape(*grid.shape, -1)[start]
    total = Score()
    for sweep in _sweeps(result):
        values = np.empty(stack.shape[:3], complex)
        axes = (0, int(sweep == "vertical"))
        matrices, found = stack.swapaxes(*axes), values.swapaxes(*axes)
        line, place = start[::-1] if sweep == "vertical" else start
        for row in range(len(matrices)):
            spine = matrices[np.arange(line, row, 1 if row > line else -1), place]
            for way in (1, -1):
                path = np.concatenate([spine, matrices[row, place::way]])
                found[row, place::way] = eigenshuffle_eig(path, use_eigenvalues)[0][len(spine) :]
        if len(followed) < values.shape[-1]:
            values = values[..., np.abs(followed[:, None] - values[start]).argmin(axis=1)]
        total += judge(truth, values, None, start, sweep)
    return total


def _share(count, steps):
    return f"{count} ({100 * count / steps:.2g} %)" if count else "0"


@dataclass
class Tally:
    """All that is measured on one family."""

    family: object
    ours: Score = field(default_factory=Score)
    faults: list = field(default_factory=list)
    shaped: list = field(default_factory=lambda: [Score() for _ in range(5)])
    """On its matrices: the three `FORMS`, and eigenshuffle's two rules."""
    rivals: dict = field(default_factory=dict)

    @property
    def met(self):
        return self.family.met_by(self.ours) and not self.faults

    @property
    def keeps_up(self):
        """Whether no form takes more wrong steps than eigenshuffle's better rule."""
        best = min(score.wrong for score in self.shaped[3:])
        return all(score.wrong <= best for score in self.shaped[:3])


def run(family, arguments):
    tally = Tally(family, rivals=dict.fromkeys(arguments.rivals, Score()))
    for case in family.cases(arguments.seed, arguments.quick):
        result, score, faults = score_default(family, case)
        tally.ours += score
        tally.faults += faults
        for method in arguments.rivals:
            tally.rivals[method] += score_rival(method, case, result) or Score()
        if arguments.shapes and (scores := score_with_shapes(case, result, arguments.seed)):
            tally.shaped = [a + b for a, b in zip(tally.shaped, [score, *scores], strict=True)]
    return tally


def _counts(score):
    solves = f"{score.solves / score.points:.2f}" if score.points else "–"
    return [score.steps, score.wrong, score.silent, _share(score.flagged, score.steps), solves]


def report(tallies, arguments):
    columns = ["steps", "wrong", "silently", "flagged", "solves a point"]
    summary = []
    for title, families in GROUPS.items():
        if some := [tally for name, tally in tallies.items() if name in families]:
            total = sum((tally.ours for tally in some), Score())
            summary.append([title, *_counts(total), f"{sum(t.met for t in some)} of {len(some)}"])
    print(f"The default method, seed {arguments.seed}:\n")
    print_table(["inputs", *columns, "targets met"], summary)
    print()
    for tally in tallies.values():
        if not tally.met:
            score = tally.ours
            print(
                f"Missed: {tally.family.title} ({tally.family.target}): {score.wrong} wrong, "
                f"{score.silent} silently, {score.flagged} flagged of {score.steps}."
            )
        if not tally.keeps_up:
            print(f"Behind eigenshuffle: {tally.family.title}.")

    print("\nEach input:\n")
    rows = [
        [t.family.title, *_counts(t.ours), t.family.target, "yes" if t.met else "**no**"]
        for t in tallies.values()
    ]
    print_table(["input", *columns, "target", "met"], rows)
    if arguments.shapes:
        print("\nWrong steps on matrices (silently wrong in brackets):\n")
        rows = [
            [t.family.title, *(f"{s.wrong} ({s.silent})" for s in t.shaped[:3])]
            + [s.wrong for s in t.shaped[3:]]
            for t in tallies.values()
            if t.shaped[0].steps
        ]
        print_table(["input", *FORMS, "eigenshuffle", "by vectors alone"], rows)
    if arguments.rivals:
        print("\nWrong steps of the other methods:\n")
        rows = [
            [
                t.family.title,
                *(_share(s.wrong, s.steps) if s.steps else "–" for s in t.rivals.values()),
            ]
            for t in tallies.values()
        ]
        print_table(["input", *(RIVALS[method] for method in arguments.rivals)], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--quick", action="store_true", help="the slice that the tests run")
    parser.add_argument("--only", nargs="+", choices=FAMILIES, default=FAMILIES, metavar="FAMILY")
    parser.add_argument(
        "--shapes", action="store_true", help="matrices as stacks and pairs too, and eigenshuffle"
    )
    parser.add_argument("--rivals", nargs="*", choices=RIVALS, help="other methods; bare for all")
    arguments = parser.parse_args()
    arguments.rivals = [] if arguments.rivals is None else arguments.rivals or list(RIVALS)
    tallies = {}
    for name in arguments.only:
        tallies[name] = tally = run(FAMILIES[name], arguments)
        if sys.stderr.isatty():
            print(f"{len(tallies)} of {len(arguments.only)}", end="\r", file=sys.stderr)
        print(*(f"{name} {fault}\n" for fault in tally.faults[:3]), sep="", end="", file=sys.stderr)
    report(tallies, arguments)
    return int(not all(tally.met and tally.keeps_up for tally in tallies.values()))


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
