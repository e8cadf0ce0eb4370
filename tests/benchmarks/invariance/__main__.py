"""Whether answers depend on the coordinates: ``python -m tests.benchmarks.invariance``."""

import argparse
import time
from collections import Counter

from ..table import print_table
from .tally import AGREE, KINDS, problems


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="only the problems with this in their name")
    parser.add_argument("--draws", type=int, default=2000, help="shared among the problems")
    parser.add_argument("--explain", type=int, metavar="DRAW", help="find the changes to blame")
    arguments = parser.parse_args()
    chosen = [problem for problem in problems() if arguments.only in problem.name]
    if not chosen:
        parser.error(f"no problem has {arguments.only!r} in its name")
    if arguments.explain is not None:
        for problem in chosen:
            least = problem.culprits(arguments.seed, arguments.explain)
            verdict = problem.judge(arguments.seed, arguments.explain, least)
            print(f"{problem.name}: {verdict.kind} under {least.changes}. {verdict.why}")
        return
    rows, total = [], Counter()
    for problem in chosen:
        tally, began = Counter(), time.process_time()
        for draw in range(-(-arguments.draws // len(chosen))):
            verdict = problem.judge(arguments.seed, draw)
            tally[verdict.kind] += 1
            if verdict != AGREE:
                print(f"{problem.name}, draw {draw}: {verdict.kind}: {verdict.why}", flush=True)
        total += tally
        seconds = f"{time.process_time() - began:.1f}"
        rows.append((problem.name, *(tally[kind] for kind in KINDS), seconds))
    rows.append(("all", *(total[kind] for kind in KINDS), ""))
    print_table(["problem", *KINDS, "CPU seconds"], rows)


if __name__ == "__main__":
    main()
