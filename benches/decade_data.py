"""Writes the synthetic logs of the decade benchmark.

usage: decade_data.py FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl

ROWS = 10_000_000
NIGHTS = 3650

CAMPAIGN = """name = "{name}"
synthetic = true

[site]
latitude_deg = 41.389
longitude_deg = 2.112
altitude_m = 115

[[instrument]]
name = "monitor"
files = ["{files}"]
wavelength_nm = 1280
reference = "line-of-sight"
"""


def main() -> None:
    folder = Path(sys.argv[1])
    (folder / "nights").mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(1)
    elapsed_s = 30 * np.arange(ROWS)
    columns = {
        "time": np.datetime64("2014-01-01", "ms") + 1000 * elapsed_s,
        "zenith_deg": np.round(32 + 25 * np.sin(elapsed_s / 4000), 3),
    }
    cycle = 0.25 * np.cos(2 * np.pi * elapsed_s / 86_400)
    medians = {"r0_m": 0.15, "rytov_variance": 0.15, "theta0_arcsec": 3, "tau0_ms": 9}
    for name, median in medians.items():
        columns[name] = np.round(median * random.lognormal(cycle, 0.3), 5)
    table = pl.DataFrame(columns)

    def write(name: str, start: int, end: int) -> None:
        table[start:end].write_csv(folder / name, datetime_format="%Y-%m-%dT%H:%M:%SZ")

    for name, rows in {"1M": ROWS // 10, "3M": 3 * ROWS // 10, "10M": ROWS}.items():
        write(f"{name}.csv", 0, rows)
        campaign = CAMPAIGN.format(name=name, files=f"{name}.csv")
        (folder / f"{name}.toml").write_text(campaign)
    for night in range(NIGHTS):
        start, end = night * ROWS // NIGHTS, (night + 1) * ROWS // NIGHTS
        write(f"nights/{night:04}.csv", start, end)
    campaign = CAMPAIGN.format(name="nights", files="nights/*.csv")
    (folder / "nights.toml").write_text(campaign)


if __name__ == "__main__":
    main()
