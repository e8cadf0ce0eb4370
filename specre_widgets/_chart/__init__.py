"""Stability charts: modes over two real parameters, and the boundaries between their regions."""

from .chart import Chart, load_chart, plane_of

__all__ = ["Chart", "load_chart", "plane_of"]
