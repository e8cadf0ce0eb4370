import math

import pytest

from specre_widgets import read
from specre_widgets._errors import InputError

SPELLINGS = {
    "(1.5-2j)": 1.5 - 2j,
    " (1.500000000000000000e+00-2.000000000000000000e+00j)": 1.5 - 2j,
    "(1.5e+00+-2.0e+00j)": 1.5 - 2j,
    "np.complex128(1.5-2j)": 1.5 - 2j,
    "np.float64(0.25)": 0.25,
    "1.5-2.j": 1.5 - 2j,
    "1.5000 - 2.0000i": 1.5 - 2j,
    "1.5+-2i": 1.5 - 2j,
    "1.5E-03-2E+02I": 0.0015 - 200j,
    "1.5 - 2.0im": 1.5 - 2j,
    "1.5f0 + 2.0f-1im": 1.5 + 0.2j,
    "(1.5D+00,-2.0D-01)": 1.5 - 0.2j,
    "(  1.5000000     , -2.00000000E-01)": 1.5 - 0.2j,
    "(0.15Q+01,0.1234-100)": 1.5 + 0.1234e-100j,
    "0.1234+100": 0.1234e100,
    "1.5*^-3 + 2.*I": 0.0015 + 2j,
    "1.5 - j2": 1.5 - 2j,
    "complex(1.5, -2)": 1.5 - 2j,
    "1.5+i": 1.5 + 1j,
    "-i": -1j,
    "2.5i": 2.5j,
    "−1.5−2i": -1.5 - 2j,
    "１.５": 1.5,
    "'1.5": 1.5,
    '"1,234.5"': 1234.5,
    "1\u202f234.5": 1234.5,
    "-Inf": -math.inf,
}


def table_with(cell, folder):
    path = folder / "one.csv"
    path.write_text(f"alpha,w1,w2\n0.5,1+2j,3j\n1.5,{cell},3j\n2.5,1+2j,3j\n", encoding="utf-8")
    return path


@pytest.mark.parametrize(("cell", "number"), SPELLINGS.items())
def test_spelling(cell, number, tmp_path):
    assert read(table_with(cell, tmp_path))[0][1].tolist() == [number, 3j]


@pytest.mark.parametrize("cell", ["", "NaN", "nan+nanj", "NaN + NaN*im", "NaN+NaNi", "#N/A", "NA"])
def test_missing(cell, tmp_path):
    first, second = read(table_with(cell, tmp_path))[0][1]
    assert math.isnan(first.real)
    assert second == 3j


@pytest.mark.parametrize(
    "cell",
    [
        "1+2",
        "1.2.3",
        "1_0",
        "(0.5)",
        "0.5-",
        "1 2",
        "2k",
        "1e",
        "#NUM!",
        "****",
        "5%",
        "2024-01-02",
    ],
)
def test_what_is_no_number_is_refused_with_its_line(cell, tmp_path):
    with pytest.raises(InputError, match=r'one\.csv, line 3: .* in "w1" is not a number') as error:
        read(table_with(cell, tmp_path))
    assert cell in str(error.value)
