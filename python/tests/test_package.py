import subprocess
import sys

import pytest

import rytov


def test_importing_loads_no_array_library_until_a_formula_is_named():
    code = """
import sys, rytov
assert not {"numpy", "pyarrow", "pandas"} & set(sys.modules)
from rytov import *
assert "numpy" in sys.modules and airmass(0, "secant") == 1
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_every_public_name_is_listed_and_no_other_is_made_up():
    assert {"run", "scale", "link", "Propagation"} <= set(dir(rytov))
    assert all(getattr(rytov, name) for name in dir(rytov))
    with pytest.raises(AttributeError, match="floats"):
        _ = rytov.floats
