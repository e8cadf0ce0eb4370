"""The public way back from a saved result."""

from __future__ import annotations

import os

from ._chart import Chart, load_chart
from ._io import open_saved, sorting_in
from ._limits import Limits
from ._modemap import ModeMap


def load(path: str | os.PathLike[str], *, limits: Limits | None = None) -> ModeMap | Chart:
    """Read a result that `ModeMap.save` wrote, or a chart that `Chart.save` did.

    It has the same values, flags and singularities, and can be sorted again and explored. It has
    no source, so that what needs a new solve works from the stored points, as for samples. A
    chart keeps the boundaries that were traced for it.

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
    file = open_saved(path, limits)
    sorting = sorting_in(file, limits)
    return load_chart(file, sorting) if "chart" in file.header else ModeMap(sorting)
