"""Sources that say more than their numbers: files, labelled arrays, and what `read` returned."""

import os
from typing import Any

import numpy as np

from .._limits import Limits
from .labelled import as_samples, is_labelled
from .questions import UnclearError
from .reading import read_whole
from .record import Reading, for_sort, recall
from .request import Request


def describe(source: Any, alpha: Any = None, limits: Limits | None = None) -> Reading | None:
    """What a source says about itself; None for a function or a bare array, which say nothing.

    For a file or a labelled array, ``alpha`` may be None, or say where alpha is as in `read`.
    """
    if isinstance(source, Reading):
        return source
    is_file = isinstance(source, str | os.PathLike)
    if not (is_file or is_labelled(source)):
        return recall(source, alpha)
    is_key = isinstance(alpha, str | int | None) or (
        isinstance(alpha, tuple | list)
        and 0 < len(alpha) <= 2
        and all(isinstance(key, str | int if is_file else str) for key in alpha)
    )
    if not is_key and not is_file:
        return as_samples(source, alpha)
    request = Request.of(alpha=alpha if is_key else np.asarray(alpha), limits=limits)
    try:
        return read_whole(source, request)
    except UnclearError as error:
        raise UnclearError(for_sort(str(error))) from None
