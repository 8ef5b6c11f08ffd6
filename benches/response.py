"""Benchmarks `rytov run` on ten million rows, with and without a sub-aperture.

usage: response.py RYTOV FOLDER [ROWS]

FOLDER keeps the synthetic log (0.5 GB) between runs. Needs numpy and polars. The
campaigns take turns, and each figure is the median of three runs. The command fails if
the response costs more than a quarter more than the point law.
"""

import json
import multiprocessing
import os
import shutil
import sys
from pathlib import Path

from measure import Cost, measure

REPEATS = 3
ALLOWED_RATIO = 1.25
CAMERA = "subaperture_m = 0.047\nband_nm = [400, 1000]\nexposure_ms = 2\n"
KEYS = {"point": "", "sub-aperture": "subaperture_m = 0.047\n", "camera": CAMERA}

CAMPAIGN = """synthetic = true

[site]
latitude_deg = 41.389
longitude_deg = 2.112
altitude_m = 115

[[instrument]]
name = "monitor"
files = ["{log}"]
wavelength_nm = 700
reference = "line-of-sight"
"""


def write_log(path: Path, rows: int) -> None:
    import numpy as np
    import polars as pl

    random = np.random.default_rng(1)
    elapsed_s = 30 * np.arange(rows)
    columns = {
        "time": np.datetime64("2014-01-01", "ms") + 1000 * elapsed_s,
        "zenith_deg": np.round(37 + 30 * np.sin(elapsed_s / 4000), 3),
    }
    medians = {"r0_m": 0.15, "scintillation_index": 0.05, "theta0_arcsec": 3}
    for name, median in medians.items():
        columns[name] = np.round(median * random.lognormal(0, 0.3, rows), 5)
    pl.DataFrame(columns).write_csv(path, datetime_format="%Y-%m-%dT%H:%M:%SZ")


def run(rytov: Path, folder: Path, log: Path, keys: str) -> Cost:
    campaign, out = folder / "response.toml", folder / "response-out"
    campaign.write_text(CAMPAIGN.format(log=log.name) + keys)
    shutil.rmtree(out, ignore_errors=True)
    # Otherwise a run is slowed by the writing of the one before.
    os.sync()
    cost = measure([rytov, "run", campaign, "--out", out])
    monitor = json.loads((out / "summary.json").read_text())["instruments"]["monitor"]
    scaled = monitor["response"]["model_profile"] if monitor["response"] else 0
    if scaled != (monitor["rows"]["used"] if keys else 0):
        sys.exit(f"{scaled} rows went through the response, with the keys {keys!r}")
    return cost


def main() -> None:
    rytov, folder = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    rows = int(sys.argv[3]) if len(sys.argv) > 3 else 10_000_000
    folder.mkdir(parents=True, exist_ok=True)
    log = folder / f"response-{rows}.csv"
    if not log.exists():
        # Apart, since this process's peak memory counts into that of each run.
        writer = multiprocessing.Process(target=write_log, args=(log, rows))
        writer.start()
        writer.join()

    costs: dict[str, list[Cost]] = {name: [] for name in KEYS}
    for _ in range(REPEATS):
        for name, keys in KEYS.items():
            costs[name].append(run(rytov, folder, log, keys))
    medians = {
        name: sorted(runs, key=lambda cost: cost.wall_s)[REPEATS // 2]
        for name, runs in costs.items()
    }
    point_s = medians["point"].wall_s
    for name, cost in medians.items():
        print(f"{name:14}{cost} {cost.wall_s / point_s:6.2f} times the point law")
    if any(cost.wall_s > ALLOWED_RATIO * point_s for cost in medians.values()):
        sys.exit(f"the response costs more than {ALLOWED_RATIO} times the point law")


if __name__ == "__main__":
    main()
