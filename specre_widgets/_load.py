"""The public way back from a saved result."""

from __future__ import annotations

import os

from ._io import load_sorting
from ._limits import Limits
from ._modemap import ModeMap


def load(path: str | os.PathLike[str], *, limits: Limits | None = None) -> ModeMap:
    """Read a result that `ModeMap.save` wrote.

    It has the same values, flags and singularities, and can be sorted again and explored. It has
    no source, so that what needs a new solve works from the stored points, as for samples.

    Parameters
    ----------
    path
        The file.
    limits
        The largest file to accept.

    Raises
    ------
    InputError
        If the file is damaged, or needs a later release.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> result = sw.sort(lambda a: np.diag([a, 1 - a]), np.linspace(0, 1, 5))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result.save(pathlib.Path(folder, "levels.npz"))
    ...     loaded = sw.load(pathlib.Path(folder, "levels.npz"))
    >>> np.array_equal(loaded.values, result.values)
    True
    """
    return ModeMap(load_sorting(path, limits))
