"""Reading users' files, and keeping results."""

from .export import to_pandas, to_xarray
from .reading import read
from .saved import is_saved_result

__all__ = ["is_saved_result", "read", "to_pandas", "to_xarray"]
