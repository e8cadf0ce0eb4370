"""Answers to questions of stability, as functions of a `Sorting`."""

from .events.peaks import peaks
from .events.thresholds import thresholds
from .events.where import where
from .records import Curve, Pinch, Point, Threshold, TrackPoint
from .tracks.pinch import pinch
from .tracks.trace import trace

__all__ = [
    "Curve",
    "Pinch",
    "Point",
    "Threshold",
    "TrackPoint",
    "peaks",
    "pinch",
    "thresholds",
    "trace",
    "where",
]
