"""How often the check of a reading objects: to tables that are right, and to those that are not.

No table has names, which would settle the matter. Run ``python -m tests.benchmarks.alarms``.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import specre_widgets as sw
from tests.benchmarks.table import print_table

SEEDS = 20


def points(rng):
    count = rng.choice([7, 11, 25, 60, 200])
    even = np.linspace(rng.choice([0, 0, 0.1]), rng.choice([0.5, 1, np.pi, 40]), count)
    return [even, even, np.geomspace(0.01, 3, count), np.arange(count) + 0.0][rng.integers(4)]


def curved(rng, k, count):
    """Bands that may cross."""
    x = (k / k[-1])[:, None]
    return 1 + np.arange(count) + np.cos(rng.uniform(1, 4, count) * x + rng.uniform(0, 6, count))


def generic(rng, k):
    return curved(rng, k, rng.choice([1, 3, 5, 9]))


def one_flat_band(rng, k):
    """Of the Lieb lattice at 0, or of the kagome lattice at 2."""
    root = np.sqrt(1 + 8 * np.cos(k / k[-1] * 2) ** 2)
    return [np.c_[-root, 0 * k, root], np.c_[-1 - root, -1 + root, 2 + 0 * k]][rng.integers(2)]


def core_levels(rng, k):
    return np.c_[np.ones((len(k), 1)) * np.sort(rng.uniform(-900, -9, 4)), curved(rng, k, 3)]


def rigid_body_modes(rng, k):
    count = rng.choice([1, 3, 6])
    return np.c_[np.zeros((len(k), count)), curved(rng, k, 3 + count % 2)]


def all_straight(rng, k):
    count = rng.choice([3, 5, 7])
    return rng.integers(0, 9, count) + np.outer(k / k[-1], rng.integers(-3, 4, count))


def sound_and_optical(rng, k):
    slow = rng.uniform(0.2, 0.5) * k / k[-1]
    return np.c_[slow, slow, 1.7 * slow, 2 + curved(rng, k, 4)]


def campbell(rng, k):
    """A fixed mode, a backward and a forward whirl, and two that stiffen."""
    x, fixed = k / k[-1], rng.choice([1, 0.23, 0.7])
    return np.c_[fixed + 0 * x, 2 - x, 2 + x, np.hypot(1.5, 2 * x), np.hypot(3, x)]


def flutter(rng, k):
    """Undamped, so that Im is 0 up to the onset."""
    split = np.sqrt(rng.uniform(0.3, 0.9) - k / k[-1] + 0j)
    return np.c_[2 + split, 2 - split, 5 + 0j * k]


RIGHT = generic, one_flat_band, core_levels, rigid_body_modes, all_straight
RIGHT += sound_and_optical, campbell, flutter


def band_path(rng):
    """The wave vectors along two to four segments, and the distance."""
    corners = np.array([[0, 0, 0], [0.5, 0, 0], [0.5, 0.5, 0], [0, 0, 0], [0.5, 0.5, 0.5]])
    first, steps = rng.integers(2), rng.choice([5, 12, 40])
    corners = corners[first : first + rng.integers(3, 5)]
    at = np.linspace(0, len(corners) - 1, steps * (len(corners) - 1) + 1)
    k = np.column_stack([np.interp(at, range(len(corners)), part) for part in corners.T])
    return k, np.r_[0, np.linalg.norm(np.diff(k, axis=0), axis=1).cumsum()]


def beside(layout):
    def write(rng):
        k, d = band_path(rng)
        w = np.sort(rng.choice([-5, 1]) + curved(rng, d, rng.integers(3, 8)))
        n = np.arange(len(d)) + 1
        return layout(k, d, w, n), w

    return write


def blocks(columns):
    return beside(
        lambda k, d, w, n: [r for b, e in enumerate(w.T, 1) for r in columns(k, d, e, n, b)]
    )


def occupied(w):
    return np.stack([2.0 * (w < np.median(w)), w], axis=-1).reshape(len(w), -1)


WRONG = {
    "wave vector": beside(lambda k, d, w, n: np.c_[k, w]),
    "distance, wave vector": beside(lambda k, d, w, n: np.c_[d, k, w]),
    "counter, wave vector, distance": beside(lambda k, d, w, n: np.c_[n, k, d, w]),
    "counter, distance": beside(lambda k, d, w, n: np.c_[n, d, w]),
    "counter last": beside(lambda k, d, w, n: np.c_[d, w, n]),
    "occupations": beside(lambda k, d, w, n: np.c_[n, k, occupied(w)]),
    "counts above": beside(lambda k, d, w, n: [[0.25], [len(d), 1, 7], *np.c_[d, w]]),
    "blocks: wave vector": blocks(lambda k, d, e, n, b: np.c_[k, e]),
    "blocks: wave vector, distance": blocks(lambda k, d, e, n, b: np.c_[k, d, e]),
    "blocks: occupation": blocks(lambda k, d, e, n, b: np.c_[d, e, 0 * e + 2 * (b < 3)]),
    "blocks: two counters": blocks(lambda k, d, e, n, b: np.c_[0 * n + b, n, k, d, e]),
}


def attempt(path, rows, **options):
    """The values or None, and what was said."""
    path.write_text("".join(" ".join(f"{x:.6f}" for x in row) + "\n" for row in rows))
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            return sw.read(path, **options)[0], "".join(str(each.message) for each in caught)
        except sw.InputError as error:
            return None, str(error)


def false_alarms(path, family, seeds=SEEDS):
    """Of tables in the solver's order, and of those whose modes are followed.

    A question that has the right reading as its first answer is no alarm.
    """
    counts = [0, 0]
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        k = points(rng)
        w = family(rng, k)
        for place, table in enumerate((np.sort(w), w)):
            is_complex = np.iscomplexobj(w)
            rows = np.c_[k, table.view(float) if is_complex else table]
            options = {"pairs": is_complex} if rows.shape[1] % 2 else {}
            said = attempt(path, rows, **options)[1]
            counts[place] += bool(said) and "Pass alpha=0 or" not in said
    return counts


def outcomes(path, write, seeds=SEEDS):
    """How many are misread in silence, and how many are right or wrong after the advised call."""
    counts = [0, 0, 0]
    for seed in range(seeds):
        rows, expected = write(np.random.default_rng(seed))
        values, said = attempt(path, rows)
        call = said.partition("The likeliest reading is ")[2].partition("\n")[0]
        if call:
            values = eval(call, {"sw": sw, "np": np})[0]
        if call or not said:
            is_right = values.shape == expected.shape and np.allclose(values, expected, atol=1e-5)
            counts[1 if is_right else 2 if call else 0] += 1
    return counts


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.txt"
        rows = [[family.__name__, *map(str, false_alarms(path, family))] for family in RIGHT]
        print_table([f"false alarms in {SEEDS}", "sorted", "followed"], rows)
        found = {name: outcomes(path, write) for name, write in WRONG.items()}
    titles = [
        f"other columns, {SEEDS} each",
        "silently wrong",
        "right as advised",
        "wrong as advised",
    ]
    print_table(titles, [[name, *map(str, counts)] for name, counts in found.items()])
    return int(any(counts[0] or counts[2] for counts in found.values()))


if __name__ == "__main__":
    sys.exit(main())
