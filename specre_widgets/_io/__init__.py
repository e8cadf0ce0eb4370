"""Reading users' files, and keeping results."""

from .archive import is_saved_result
from .export import to_pandas, to_xarray
from .loading import load_sorting, open_saved, sorting_in
from .reading import read, read_whole
from .record import Reading
from .request import Request
from .saving import save
from .sources import describe
from .spreadsheets import save_table

__all__ = [
    "Reading",
    "Request",
    "describe",
    "is_saved_result",
    "load_sorting",
    "open_saved",
    "read",
    "read_whole",
    "save",
    "save_table",
    "sorting_in",
    "to_pandas",
    "to_xarray",
]
