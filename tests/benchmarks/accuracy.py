"""How often each method takes a wrong step: ``python -m tests.benchmarks.accuracy --seed 0``.

Prints the tables of docs/benchmarks.md, and exits with 1 if the default method misses a target.
"""

import argparse
import sys

import numpy as np
from threadpoolctl import threadpool_limits

import specre_widgets as sw

from .awkward import AWKWARD
from .families import TARGETS
from .table import print_table
from .truth import Score, judge

FAMILIES = TARGETS | AWKWARD
RIVALS = {
    "published": "published",
    "real": "S1 Re",
    "imag": "S1 Im",
    "abs": "S2",
    "nearest": "S3",
    "eigenvector": "S4",
    "eigenshuffle": "eigenshuffle",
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
    result = sw.sort(source, alpha, **case.options)
    score = score_result(result, truth)
    faults = [
        f"{case.label}: mode {mode} is {'silently ' * silent}wrong at {point}"
        for point, mode, silent in score.places
        if silent or not family.may_err
    ]
    if score.lost and not family.may_lose:
        faults.append(f"{case.label}: {score.lost} values are lost")
    if case.check and not case.check(result):
        faults.append(f"{case.label}: the check {case.check.__name__!r} fails")
    return result, score, faults


def score_rival(method, case, result):
    """None where the method cannot take this input."""
    if method == "eigenshuffle":
        return _score_eigenshuffle(case.problem, result)
    try:
        return score_result(result.resort(method=method), case.problem.truth)
    except sw.InputError:
        return None


def _sweeps(result):
    return ("horizontal", "vertical")[: result.alpha.ndim]


def _start(result):
    return tuple(np.argwhere(np.atleast_2d(result.alpha) == result.start)[0])


def _score_eigenshuffle(problem, result):
    """It sorts paths only, so give it the way from the start to each end of each line."""
    from eigenshuffle import eigenshuffle_eig

    source, alpha, truth = problem
    if not callable(source) or np.isnan(alpha).any() or np.ndim(source(result.start)) != 2:
        return None
    grid, start = np.atleast_2d(alpha), _start(result)
    stack = np.array([[source(point) for point in row] for row in grid])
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
                found[row, place::way] = eigenshuffle_eig(path, True)[0][len(spine) :]
        if len(followed) < values.shape[-1]:
            values = values[..., np.abs(followed[:, None] - values[start]).argmin(axis=1)]
        total += judge(truth, values, None, start, sweep)
    return total


def _share(count, steps):
    return f"{count} ({100 * count / steps:.2g} %)" if count else "0"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--quick", action="store_true", help="the slice that the tests run")
    parser.add_argument("--only", nargs="+", choices=FAMILIES, default=FAMILIES, metavar="FAMILY")
    parser.add_argument("--rivals", nargs="*", choices=RIVALS, default=RIVALS, help="may be none")
    arguments = parser.parse_args()
    ours, theirs, missed = [], [], False
    for name in arguments.only:
        family = FAMILIES[name]
        total, faults, rivals = Score(), [], {method: [] for method in arguments.rivals}
        for case in family.cases(arguments.seed, arguments.quick):
            result, score, found = score_default(family, case)
            total += score
            faults += found
            for method, scores in rivals.items():
                scores.append(score_rival(method, case, result))
        met = family.met_by(total) and not faults
        missed |= not met
        print(f"{name}: {'met' if met else 'MISSED'}", *faults[:10], sep="\n  ", file=sys.stderr)
        counts = [total.steps, total.wrong, total.silent, _share(total.flagged, total.steps)]
        ours.append([family.title, *counts, family.target, "yes" if met else "**no**"])
        theirs.append([family.title])
        for scores in rivals.values():
            rival = sum(filter(None, scores), Score())
            theirs[-1].append(_share(rival.wrong, rival.steps) if rival.steps else "–")
    print(f"\nThe default method, seed {arguments.seed}:\n")
    print_table(["input", "steps", "wrong", "silently", "flagged", "target", "met"], ours)
    if arguments.rivals:
        print("\nWrong steps of the other methods:\n")
        print_table(["input", *(RIVALS[method] for method in arguments.rivals)], theirs)
    return int(missed)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
