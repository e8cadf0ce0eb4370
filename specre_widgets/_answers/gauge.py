"""The former names of what `event` and `_growth` hold."""

from .event import EventFunction as Gauge

__all__ = ["Gauge", "growing"]


def growing(growth: str) -> complex:
    """The direction in the plane of omega in which the growth rate rises."""
    return 1j if growth == "imag" else 1
