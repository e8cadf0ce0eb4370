"""Past a limit, the refusal comes at once and before the memory is asked for."""

import dataclasses
import math
import subprocess
import sys

import numpy as np
import pytest

import specre_widgets as sw
from specre_widgets import _limits
from specre_widgets._errors import InputError, LimitError
from specre_widgets._machine import available_memory
from specre_widgets._solve import solve, with_vectors
from tests.solve.problems import chain

PATH = np.linspace(0, 1, 10)
EYE = np.eye(4)


@pytest.mark.parametrize(
    ("name", "amount", "source", "options"),
    [
        ("points", 10, lambda alpha: EYE, {}),
        ("matrix_size", 4, lambda alpha: EYE, {}),
        ("matrix_size", 4, np.ones((10, 4, 4)), {}),
        ("matrix_size", 8, sw.polynomial(lambda alpha: [EYE] * 3), {}),
        ("sparse_size", 110, lambda alpha: chain(110)[0], {"modes": 1, "target": 0}),
        ("memory", 10880, np.ones((10, 4)), {}),
        ("memory", 16000, lambda alpha: EYE, {"vectors": True}),
        ("memory", 27200, lambda alpha: np.arange(10 * alpha), {}),
    ],
)
def test_the_message_gives_the_limit_that_would_do(name, amount, source, options):
    with pytest.raises(LimitError, match=rf"limits=sw\.Limits\({name}={amount}\)"):
        solve(source, PATH, limits=sw.Limits(**{name: amount - 1}), **options)
    assert len(solve(source, PATH, limits=sw.Limits(**{name: amount}), **options).values) == 10


def test_later_vectors_keep_to_the_limits():
    spectrum = solve(lambda alpha: EYE, PATH, limits=sw.Limits(memory=12000))
    with pytest.raises(LimitError, match="vectors of length 4"):
        with_vectors(spectrum)
    assert with_vectors(spectrum, sw.Limits(memory=math.inf)).vectors.shape == (10, 4, 4)


@pytest.mark.parametrize("limit", [0, -1, math.nan, "1 GB", None, True])
def test_a_limit_is_a_positive_number(limit):
    with pytest.raises(InputError, match="positive number"):
        sw.Limits(memory=limit)


def test_limits_are_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        sw.Limits().points = 1


def test_a_container_lowers_the_default_limit_on_memory_but_not_a_chosen_one(tmp_path, monkeypatch):
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text("0::/class/pupil\n")
    for folder, cap in ("class", "20000000\n"), ("class/pupil", "max\n"):
        (tmp_path / "sys/fs/cgroup" / folder).mkdir(parents=True)
        (tmp_path / "sys/fs/cgroup" / folder / "memory.max").write_text(cap)
    monkeypatch.setattr(_limits, "available_memory", lambda: available_memory(tmp_path))
    samples, alpha = np.ones((1000, 100)), np.arange(1000.0)
    with pytest.raises(LimitError, match="can have only 20 MB"):
        solve(samples, alpha)
    assert solve(samples, alpha, limits=sw.Limits(memory=1e9)).values.shape == samples.shape


def test_memory_that_runs_out_unforeseen_is_a_limit_too(monkeypatch):
    def exhausted(_):
        raise MemoryError("Unable to allocate 3 GiB")

    monkeypatch.setattr(np.linalg, "eigh", exhausted)
    with pytest.raises(LimitError, match=r"ran out \(Unable to allocate 3 GiB\)\. Use fewer"):
        sw.sort(lambda alpha: EYE, PATH)


UNDER_A_CAP = """
import resource
import numpy as np, scipy.sparse, specre_widgets as sw
from scipy.sparse.linalg import LinearOperator

def huge(*shape):
    return np.broadcast_to(np.float32(1), shape)

pages = int(open("/proc/self/statm").read().split()[0])
cap = pages * resource.getpagesize() + 300_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
seconds = int(sum(resource.getrusage(resource.RUSAGE_SELF)[:2])) + 5
resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))

path, long = np.arange(5.0), np.arange(1e6)
empty = lambda n: lambda alpha: scipy.sparse.coo_array((n, n))
for job in (
    lambda: sw.grid((0, 1, 10**6), (0, 1, 10**6)),
    lambda: sw.sort(lambda alpha: [alpha], huge(10**10)),
    lambda: sw.sort(lambda alpha: huge(10**5, 10**5), path),
    lambda: sw.sort(lambda alpha: (huge(10**5, 10**5),) * 2, path, modes=2, target=0),
    lambda: sw.sort(sw.polynomial(lambda alpha: [huge(9000, 9000)] * 9), path),
    lambda: sw.sort(huge(5, 10**5, 10**5), path),
    lambda: sw.sort(empty(10**6), path),
    lambda: sw.sort(empty(10**9), path, modes=2, target=0),
    lambda: sw.sort(empty(10**6), path, modes=5000, target=0),
    lambda: sw.sort(lambda alpha: huge(9000, 9000), long),
    lambda: sw.sort(huge(10**6, 9000, 9000), long),
    lambda: sw.sort(lambda alpha: np.eye(100), long, vectors=True),
    lambda: sw.sort(lambda alpha: huge(10**9), path),
    lambda: sw.sort(huge(10**6, 10**4), long),
    lambda: sw.sort(huge(5, 10**7), path),
    lambda: sw.sort(lambda alpha: (np.arange(4.0), huge(10**9, 4)), path),
    lambda: sw.sort(lambda alpha: (np.arange(4.0), huge(10**7, 4)), path),
    lambda: sw.sort((huge(5, 4), huge(5, 10**7, 4)), path),
    lambda: sw.sort((huge(5, 4), [huge(10**8, 4)] * 5), path),
    lambda: sw.sort([(huge(4), huge(10**7, 4))] * 5, path),
    lambda: sw.sort((huge(500, 4), huge(500, 10**5, 4)), np.arange(500), vectors=True),
    lambda: sw.sort(lambda alpha: LinearOperator((10**9,) * 2, abs, dtype=float), path, modes=2),
):
    try:
        job()
    except sw.LimitError as error:
        print(error)
    else:
        raise SystemExit("not refused")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is set through /proc and setrlimit")
def test_huge_jobs_are_refused_under_a_cap_on_memory_and_time():
    run = subprocess.run([sys.executable, "-c", UNDER_A_CAP], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "160 GB" in run.stdout
    assert all("raise the limit" in line for line in run.stdout.splitlines())
