"""Answers to questions of stability, as functions of a `Sorting`."""

from .peaks import peaks
from .pinch import pinch
from .records import Curve, Pinch, Point, Threshold, TrackPoint
from .thresholds import thresholds
from .trace import trace
from .where import where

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
