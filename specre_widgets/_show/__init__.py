"""The show stage: from one sort to scenes, and from a scene to a figure, a picture or a page."""

from .export import figure, page_file, picture_file
from .on_axes import plot, plot_track

__all__ = ["figure", "page_file", "picture_file", "plot", "plot_track"]
