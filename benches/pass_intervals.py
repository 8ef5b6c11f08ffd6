"""Measures how often the 95% interval of the usable minutes a day holds a known truth.

usage: pass_intervals.py RYTOV [TRIALS]

Needs numpy and scipy. The turbulence is that of intervals.py. The cloud is ten years of a sky
that is clear while a second such series is above a limit. The truth is the known clear share
times the usable minutes of a cloudless year that holds the turbulence's exact distribution.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from intervals import MEDIAN_R0_M, YEAR_H, Values, sky, spread_of_sky, verdict
from scipy.stats import norm

CLEAR_SHARE = 0.6
BETWEEN_YEARS = 0.025
CLOUD_YEARS = 10
CLOUD_STEP_H = 3
CAMPAIGN_DAYS = [14, 90, 365]
CN2DH_AT_MEDIAN = [4e-13, 1e-13]

CAMPAIGN = """synthetic = true

[site]
latitude_deg = 41.5
longitude_deg = 2
altitude_m = 100

[[instrument]]
name = "m"
files = ["m.csv"]
wavelength_nm = 500
reference = "zenith"

[[link]]
name = "l"
correction = "tip-tilt"
wavelength_nm = 1550
aperture_m = 0.4
satellite_altitude_km = 550
fade_threshold_db = -3
draws = 100

[link.atmosphere]
instrument = "m"
representatives = 60

[link.passes]
inclination_deg = 53
"""


def stamps(start: str, count: int, step_h: int) -> list[str]:
    times = np.datetime64(start) + 60 * step_h * np.arange(count)
    return [f"{time}Z" for time in times]


def profile_log(r0_m: Values) -> str:
    cn2dh = np.outer((r0_m / MEDIAN_R0_M) ** (-5 / 3), CN2DH_AT_MEDIAN)
    rows = zip(stamps("2020-03-10T00:00", len(r0_m), 1), cn2dh, strict=True)
    lines = (f"{time},{low:.4e},{high:.4e}\n" for time, (low, high) in rows)
    return "time,cn2dh_0m,cn2dh_10000m\n" + "".join(lines)


def cloud_log(random: np.random.Generator) -> str:
    series = sky(CLOUD_YEARS * YEAR_H, BETWEEN_YEARS, random)[::CLOUD_STEP_H]
    limit = norm.ppf(1 - CLEAR_SHARE) * spread_of_sky(BETWEEN_YEARS)
    covers = np.log(series / MEDIAN_R0_M) < limit
    times = stamps("2011-01-01T00:00", len(covers), CLOUD_STEP_H)
    rows = zip(times, covers, strict=True)
    lines = (f"{time},{cover:.0f},41.5,2\n" for time, cover in rows)
    return "valid_time,tcc,latitude,longitude\n" + "".join(lines)


def passes(rytov: Path, profiles: str, cloud: str | None) -> Any:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "m.csv").write_text(profiles)
        campaign = CAMPAIGN
        if cloud is not None:
            (folder / "cloud.csv").write_text(cloud)
            campaign += '[era5]\nfiles = ["cloud.csv"]\n'
        (folder / "c.toml").write_text(campaign)
        command = [str(rytov), "analyse", "c.toml", "--out", "out"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        summary = json.loads((folder / "out/summary.json").read_text())
    return summary["links"]["l"]["passes"]


def main() -> None:
    rytov = Path(sys.argv[1]).resolve()
    trials = int(sys.argv[2]) if len(sys.argv) > 2 else 100
    random = np.random.default_rng(1)
    scores = random.permutation(norm.ppf((np.arange(YEAR_H) + 0.5) / YEAR_H))
    exact_r0_m = MEDIAN_R0_M * np.exp(spread_of_sky(BETWEEN_YEARS) * scores)
    cloudless = passes(rytov, profile_log(exact_r0_m), None)
    truth = CLEAR_SHARE * cloudless["usable_minutes_per_day"]
    print(f"truth: {truth:.2f} of {cloudless['minutes_per_day']:.2f} minutes a day")
    for days in CAMPAIGN_DAYS:
        found = []
        for _ in range(trials):
            profiles = profile_log(sky(24 * days, BETWEEN_YEARS, random))
            year = passes(rytov, profiles, cloud_log(random))
            interval = year["usable_minutes_per_day_interval"]
            found.append([year["usable_minutes_per_day"], *interval])
        print(f"{days:5} days   {verdict(np.array(found), truth)}", flush=True)


if __name__ == "__main__":
    main()
