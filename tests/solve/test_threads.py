"""A source is never called by two threads at once, and waiting for it never hangs."""

import _thread
import functools
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import specre_widgets as sw
from specre_widgets import _machine
from specre_widgets._solve import schedule, solve
from tests.solve.problems import pencil

PATH = np.linspace(0, 1, 30)


def together(*jobs):
    results = {}
    threads = [
        threading.Thread(target=lambda job=job: results.update({job: job()}), daemon=True)
        for job in jobs
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(30)
    return [results[job] for job in jobs]


def test_sorts_and_lazy_records_share_a_source_that_reuses_its_buffer():
    buffer, inside, most = np.zeros((2, 2), complex), [], []

    def source(alpha, shift=0):
        inside.append(alpha)
        buffer[:] = [[alpha**2 + shift, 0], [0, 9]]
        time.sleep(2e-4)
        most.append(len(inside))
        inside.pop()
        return buffer

    @functools.wraps(source)
    def wrapped(alpha):
        return source(alpha, 2)

    lazy = sw.sort(source, sw.grid((-1, 1, 6), (-1, 1, 6)))
    *spectra, cusps = together(
        lambda: solve(source, PATH),
        lambda: solve(functools.partial(source, shift=1), PATH),
        lambda: solve(wrapped, PATH),
        lambda: lazy.cusps,
    )
    assert max(most) == 1
    assert abs(cusps[0].alpha) < 1e-8
    for shift, spectrum in enumerate(spectra):
        np.testing.assert_allclose(spectrum.values[:, 0], PATH**2 + shift)


def test_sources_that_sort_each_other_do_not_deadlock():
    meeting = threading.Barrier(2, timeout=30)

    def outer(alpha, other):
        meeting.wait()
        return solve(functools.partial(other, nested=True), np.array([alpha])).values[0]

    def first(alpha, nested=False):
        return [1] if nested else outer(alpha, second)

    def second(alpha, nested=False):
        return [2] if nested else outer(alpha, first)

    spectra = together(lambda: solve(first, PATH[:1]), lambda: solve(second, PATH[:1]))
    assert [spectrum.values.item() for spectrum in spectra] == [2, 1]


def test_a_source_may_sort_itself_and_others_in_threads():
    def source(alpha, depth=1):
        if not depth:
            return [alpha]
        own = solve(functools.partial(source, depth=0), np.array([alpha])).values[0]
        with ThreadPoolExecutor(1) as pool:
            return own + pool.submit(solve, lambda z: [z], PATH[-1:]).result(30).values[0]

    np.testing.assert_allclose(solve(source, PATH[:3]).values[:, 0], PATH[:3] + 1)


def test_the_wait_for_a_busy_source_can_be_interrupted():
    entered, released = threading.Event(), threading.Event()

    def source(alpha):
        entered.set()
        return [released.wait(30)]

    busy = threading.Thread(target=solve, args=(source, PATH[:1]))
    busy.start()
    entered.wait(30)
    with pytest.raises(KeyboardInterrupt):  # noqa: PT012
        threading.Timer(0.05, _thread.interrupt_main).start()
        solve(source, PATH)
    assert busy.is_alive()
    released.set()
    busy.join()
    assert solve(source, PATH).values.all()


@pytest.mark.parametrize(
    ("groups", "files", "quota"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 1.5),
        ("0::/", {"cpu.max": "max 100000"}, np.inf),
        ("0::/a/b", {"a/b/cpu.max": "400000 100000", "a/cpu.max": "200000 100000"}, 2),
        ("2:cpu,cpuacct:/pod", {"cpu/cpu.cfs_quota_us": "5", "cpu/cpu.cfs_period_us": "10"}, 0.5),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "10"}, np.inf),
        ("garbled", {"cpu.max": "?"}, np.inf),
    ],
)
def test_a_containers_quota_counts(groups, files, quota, tmp_path, monkeypatch):
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert _machine.cpu_quota(tmp_path) == quota
    monkeypatch.setattr(_machine, "cpu_quota", lambda: 0.5)
    assert _machine.core_count() == 1


def test_a_blas_that_cannot_be_held_keeps_large_matrices_to_itself(monkeypatch):
    monkeypatch.setattr(schedule, "core_count", lambda: 4)
    monkeypatch.setattr(schedule, "can_hold_blas", lambda: False)
    monkeypatch.setattr(schedule, "ThreadPoolExecutor", None)
    matrix = np.triu(pencil(201)(0))
    assert not np.isnan(solve(lambda alpha: matrix, PATH[:3]).values).any()
