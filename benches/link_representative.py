"""Time a representative set of profiles, and a year of passes, beside `every` record.

usage: python benches/link_representative.py target/release/rytov [RECORDS [DRAWS]]

RECORDS (100000) synthetic four-layer profiles over a year are run at three levels of
correction with DRAWS (5000) each. Whole processes are timed. The benchmark fails unless
the representative set is 30 times as fast and agrees with `every`, and the year of
passes takes no longer than `every` does on a tenth of the records.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from measure import measure

LEAST_RATIO = 30
TOLERANCES = {"mean_db": 0.05, "fade_probability": 0.005}
YEAR_S = 365 * 86400
CAMPAIGN = """synthetic = true

[site]
latitude_deg = 41.4
longitude_deg = 2.1
altitude_m = 100

[[instrument]]
name = "profiler"
files = ["{log}"]
wavelength_nm = 500
reference = "zenith"

[[link]]
name = "downlink"
correction = ["none", "tip-tilt", "full"]
wavelength_nm = 1550
zenith_deg = 45
satellite_altitude_km = 550
aperture_m = 0.4
fade_threshold_db = -3
draws = {draws}

[link.atmosphere]
instrument = "profiler"
records = "{records}"
outer_scale_m = 25
"""
PASSES = "[link.passes]\ninclination_deg = 53\nmax_zenith_deg = 70\n"


def log_rows(count: int) -> list[str]:
    """Log-normal layers with a daily and a yearly cycle, and a scatter between days."""
    random = np.random.default_rng(1)
    time_s = np.arange(count) * YEAR_S // count
    sunshine = np.maximum(0, -np.cos(2 * np.pi * time_s / 86400))
    winter = np.cos(2 * np.pi * time_s / YEAR_S)
    by_day = random.normal(0, 0.5, (365, 4))[time_s // 86400]
    scatter = np.exp(by_day + random.normal(0, 0.5, (count, 4)))
    cn2dh = scatter * [4e-13, 8e-14, 6e-14, 2e-14]
    cn2dh[:, 0] *= 1 + 3 * sunshine
    cn2dh[:, 2] *= 1 + 0.4 * winter
    stamps = np.datetime64("2023-01-01T00:00:00") + time_s.astype("timedelta64[s]")
    return [
        f"{stamp}Z,{','.join(f'{value:.3e}' for value in row)}\n"
        for stamp, row in zip(stamps, cn2dh, strict=True)
    ]


def analyse(binary: str, file: Path, campaign: str) -> tuple[float, dict[str, Any]]:
    file.write_text(campaign)
    out = file.with_suffix("")
    cost = measure([binary, "analyse", file, "--out", out])
    print(f"{file.stem:16}{cost}", flush=True)
    summary = json.loads((out / "summary.json").read_text())
    return cost.wall_s, summary["links"]["downlink"]["corrections"]


def main(binary: str, count: int = 100_000, draws: int = 5000) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        header = "time,cn2dh_0m,cn2dh_4000m,cn2dh_12000m,cn2dh_20000m\n"
        rows = log_rows(count)
        Path(scratch, "all.csv").write_text(header + "".join(rows))
        Path(scratch, "tenth.csv").write_text(header + "".join(rows[::10]))

        def run(
            name: str, log: str, records: str, more: str = ""
        ) -> tuple[float, dict[str, Any]]:
            campaign = CAMPAIGN.format(log=log, records=records, draws=draws) + more
            return analyse(binary, Path(scratch, f"{name}.toml"), campaign)

        reduced_s, reduced = run("representative", "all.csv", "representative")
        passes_s, _ = run("year-of-passes", "all.csv", "representative", PASSES)
        tenth_s, _ = run("every-tenth", "tenth.csv", "every")
        every_s, every = run("every", "all.csv", "every")

    faults = []
    for level, exact in every.items():
        for key, tolerance in TOLERANCES.items():
            error = reduced[level][key] - exact[key]
            print(f"{level:9}{key:17}{exact[key]:9.4f}, representative {error:+.4f}")
            if abs(error) > tolerance:
                faults.append(f"{key} of {level} is off by more than {tolerance}")
    print(f"representative is {every_s / reduced_s:.0f} times as fast as every")
    print(f"a year of passes takes {passes_s / tenth_s:.2f} of every on a tenth")
    if every_s < LEAST_RATIO * reduced_s:
        faults.append(f"representative is not {LEAST_RATIO} times as fast")
    if passes_s > tenth_s:
        faults.append("a year of passes is too slow")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 4:
        sys.exit(__doc__)
    main(sys.argv[1], *map(int, sys.argv[2:]))
