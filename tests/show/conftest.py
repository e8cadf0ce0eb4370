import numpy as np
import pytest

import specre_widgets as sw

ROOT = 0.13 + 0.07j


def square_root(alpha):
    """The modes are ±sqrt(alpha - ROOT)."""
    return np.array([[0, 1], [alpha - ROOT, 0]])


@pytest.fixture(scope="session")
def roots():
    return sw.sort(square_root, sw.grid(re=(-1, 1, 21), im=(-1, 1, 21)))
