"""Benchmarks. Run one as ``python -m tests.benchmarks.NAME``."""
