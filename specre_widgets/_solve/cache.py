"""A folder of finished chunks: ``FOLDER/FINGERPRINT/RUN-FIRSTPOINT.npz``.

The fingerprint covers the source, alpha and the options. It cannot cover a file or an environment
variable that the function reads, so every chunk also holds a hash of the problem at each of its
points, and what an earlier run left is believed only after some of those have been read again.
Runs never write to each other's files, which is all it takes for them to share a folder.
"""

import os
import uuid
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError
from .._types import Array, Index, Mask
from .eigen import Eigen
from .fingerprint import digest_problems, fingerprint
from .notices import Notice
from .problem import Batch, Reader
from .report import Report
from .solver import Solver
from .symmetry import Symmetry
from .task import Chunk

_VERSION = 4
"""Part of the fingerprint; to be raised when the layout of a chunk or the solver changes."""
_CHECKED = 20, 2, 16
"""One point in so many of a chunk is read again, but at least and at most these numbers."""


class Cache:
    def __init__(
        self, folder: Any, reader: Reader, solver: Solver, alpha: Array, first: Batch | None
    ) -> None:
        self._reader, self._alpha = reader, alpha
        options: tuple[Any, ...] = str(solver.form), solver.vectors, solver.target, solver.window
        options += (repr(getattr(reader, "matrix_free", None)),)
        seen = None if first is None else digest_problems(first.problems)
        self._key, self._whole = fingerprint(_VERSION, options, alpha, seen, reader.identity)
        self._run = uuid.uuid4().hex[:16]
        self._writable = True
        self._names = {"points", "digests", "values", "doubt", "symmetry", "notices", "kinds"}
        self._names |= {"vectors"} if solver.vectors else set()
        try:
            self._folder = Path(folder).expanduser() / self._key
            self._folder.mkdir(parents=True, exist_ok=True)
        except (OSError, TypeError, ValueError) as error:
            raise InputError(
                f"cache={folder!r} cannot be used ({error}). Give the path of a folder that "
                "you can write to."
            ) from error

    def store(self, chunk: Chunk) -> None:
        """Write a chunk whole or not at all. A full disk costs the cache, not the result."""
        solved = ~np.isin(self._alpha[chunk.points], list(chunk.report.faults))
        if not self._writable or not solved.any():
            return
        assert chunk.digests is not None
        report = chunk.report if solved.all() else chunk.report.only(solved)
        path = self._folder / f"{self._run}-{chunk.points[0]}.npz"
        draft = path.with_suffix(".part")
        arrays: dict[str, Any] = {
            "key": self._key,
            "points": chunk.points[solved],
            "digests": chunk.digests[solved],
            "symmetry": int(report.symmetry),
            "doubt": report.doubt,
            "notices": np.array([notice.text for notice in report.notices], str),
            "kinds": np.array([notice.not_analytic for notice in report.notices], bool),
        }
        arrays |= {name: x for name, x in report.found._asdict().items() if x is not None}
        try:
            with draft.open("wb") as file:
                np.savez(file, **arrays)
            os.replace(draft, path)
        except OSError as error:
            self._writable = False
            with suppress(OSError):
                draft.unlink()
            warnings.warn(
                f"The cache cannot be written ({error}), so the solve goes on without it. "
                "Free some space, or give another folder.",
                stacklevel=2,
            )

    def recall(self, wanted: Mask) -> Iterator[Chunk]:
        """The stored chunks that hold points still ``wanted``; the caller clears those flags."""
        runs = defaultdict(list)
        for path in sorted(self._folder.glob("*.npz")):
            runs[path.name.partition("-")[0]].append(path)
        for paths in runs.values():
            lists = [self._load(path, "points", "digests") for path in paths]
            useful = {
                path: found
                for path, found in zip(paths, lists, strict=True)
                if found and wanted[found[0]].any()
            }
            if useful and self._still_true(
                *map(np.concatenate, zip(*useful.values(), strict=True))
            ):
                for path, (points, _) in useful.items():
                    if report := self._report(path):
                        yield Chunk(points, report, None, 0)

    def _report(self, path: Path) -> Report | None:
        found = self._load(path, "values", "vectors", "doubt", "symmetry", "notices", "kinds")
        if found is None:
            return None
        values, vectors, doubt, symmetry, texts, kinds = found
        notices = tuple(map(Notice, texts.tolist(), kinds.tolist()))
        return Report(Eigen(values, vectors), doubt, Symmetry(int(symmetry)), notices=notices)

    def _load(self, path: Path, *names: str) -> list[Any] | None:
        """Some arrays of a chunk; None if it is damaged, which the zip's checksums reveal."""
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                if arrays["key"] != self._key:
                    return None
                return [arrays[name] if name in self._names else None for name in names]
        except Exception:  # zipfile, zlib and NumPy have many ways to say so
            return None

    def _still_true(self, points: Index, digests: Array) -> bool:
        """Read the source again: at a few of the points, or at all if it has hidden state."""
        few = np.clip(len(points) // _CHECKED[0], *_CHECKED[1:])
        count = min(len(points), few) if self._whole else len(points)
        for index in np.argsort(points)[np.linspace(len(points) - 1, 0, count).astype(int)]:
            point = points[index : index + 1]
            now = digest_problems(self._reader.read(self._alpha[point], point).problems)
            if (now != digests[index]).any():
                return False
        return True
