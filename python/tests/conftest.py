import numpy as np
import pandas as pd
import pytest

SITE = {"latitude_deg": 41.389, "longitude_deg": 2.112, "altitude_m": 115}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def frame():
    """Synthetic: r0 rises evenly from 5 to 15 cm, so its median is 10 cm."""
    times = pd.date_range("2023-11-05", periods=101, freq="min", tz="UTC")
    return pd.DataFrame({"time": times, "r0_m": np.linspace(0.05, 0.15, 101)})


@pytest.fixture
def campaign():
    def of(name="test", **keys):
        instrument = {"name": "m", "wavelength_nm": 500, "reference": "zenith"} | keys
        return {
            "name": name,
            "synthetic": True,
            "site": SITE,
            "instrument": [instrument],
            "theme": {"formats": ["svg"]},
        }

    return of


@pytest.fixture
def slow_link():
    """A link through each of many profiles: seconds of work, in counted steps."""

    def of(records):
        times = pd.date_range("2023-11-05", periods=records, freq="min", tz="UTC")
        strengths = np.linspace(1e-13, 2e-13, records)
        data = pd.DataFrame(
            {"time": times, "cn2dh_0m": strengths, "cn2dh_9000m": 1e-13}
        )
        atmosphere = {"instrument": "m", "records": "every"}
        link = {"name": "l", "wavelength_nm": 1550, "aperture_m": 0.4}
        return data, [link | {"draws": 2000, "atmosphere": atmosphere}]

    return of
