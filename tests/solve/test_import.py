"""Importing the package loads only what every sort needs."""

import subprocess
import sys

LOADED = """
import sys, numpy, specre_widgets
specre_widgets._solve.solve(lambda alpha: [[alpha, 1], [0, 2]], numpy.arange(5.0))
print(*sys.modules)
"""


def test_neither_the_import_nor_a_dense_solve_loads_a_large_library():
    run = subprocess.run([sys.executable, "-c", LOADED], capture_output=True, text=True, check=True)
    scipy = {f"scipy.{part}" for part in ("linalg", "ndimage", "sparse", "spatial", "special")}
    assert not (scipy | {"bokeh", "ipywidgets", "matplotlib", "pandas"}) & set(run.stdout.split())
