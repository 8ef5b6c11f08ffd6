"""Times rytov beside xarray on a year of 37 levels, and measures its memory on 2 GB files.

usage: python benches/era5.py RYTOV SCRATCH_FOLDER [CASE...]

The files are synthetic, and are kept in the scratch folder (9 GB for all cases) for the next run.
"""

import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from measure import Cost, measure

HERE = Path(__file__).parent
CAMPAIGN = """\
synthetic = true
[site]
latitude_deg = 41.389
longitude_deg = 2.112
altitude_m = 0
[era5]
files = ["*.nc"]
"""
# Run apart, so that this process stays small.
AGREEMENT = """\
import sys, numpy, pandas
ours, theirs = (pandas.read_parquet(path) for path in sys.argv[1:])
theirs = theirs.sort_values(["valid_time", "pressure_level"], ascending=[True, False])
theirs = theirs.rename(columns={"t": "temperature_k", "cc": "cloud_fraction"})
for name in "height_m", "temperature_k", "wind_speed_m_s", "cloud_fraction":
    numpy.testing.assert_allclose(ours[name], theirs[name], rtol=1e-6)
"""


@dataclass(frozen=True)
class Case:
    layout: str
    side: int
    step_h: int = 1
    monthly_files: bool = False
    peer_runs: int = 0


CASES = {
    "netcdf4": Case("netcdf4", 9, monthly_files=True, peer_runs=3),
    # cfgrib would need over half an hour for every hour of the year.
    "grib": Case("grib", 9, step_h=24, peer_runs=1),
    "grib-hourly": Case("grib", 9),
    "netcdf4-2gb": Case("netcdf4", 29),
    "netcdf3-2gb": Case("netcdf3", 18),
    "grib-2gb": Case("grib", 25),
}


def prepare(case: Case, folder: Path) -> list[Path]:
    suffix = "grib" if case.layout == "grib" else "nc"
    months = [[f"{month:02}"] for month in range(1, 13)] if case.monthly_files else [[]]
    paths = [folder / f"2023{''.join(month)}.{suffix}" for month in months]
    if not (folder / "campaign.toml").exists():
        folder.mkdir(parents=True, exist_ok=True)
        for path, month in zip(paths, months, strict=True):
            shape = [case.layout, str(path), str(case.side), str(case.step_h), *month]
            subprocess.run([sys.executable, HERE / "era5_files.py", *shape], check=True)
        (folder / "campaign.toml").write_text(CAMPAIGN.replace("*.nc", f"*.{suffix}"))
    return paths


def fastest(runs: int, command: list[str | Path], out: Path) -> Cost:
    costs = []
    for _ in range(runs):
        shutil.rmtree(out, ignore_errors=True)
        costs.append(measure(command))
    return Cost(min(c.wall_s for c in costs), max(c.peak_mb for c in costs))


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    rytov, scratch, *names = sys.argv[1:]
    for name in names or CASES:
        case, folder = CASES[name], Path(scratch) / name
        paths = prepare(case, folder)
        print(f"{name}: {sum(path.stat().st_size for path in paths) / 1e6:.0f} MB")
        out, table = folder / "out", folder / "xarray.parquet"
        peer = None
        if case.peer_runs:
            script = HERE / "era5_xarray.py"
            peer = fastest(case.peer_runs, [sys.executable, script, table, *paths], out)
            print(f"  xarray        {peer}")
        for stage in "ingest", "run":
            command: list[str | Path] = [rytov, stage, folder / "campaign.toml"]
            cost = fastest(3 if peer else 1, [*command, "--out", out], out)
            ratio = f"  {peer.wall_s / cost.wall_s:.1f} times as fast" if peer else ""
            print(f"  rytov {stage:7} {cost}{ratio}", flush=True)
        if peer:
            ours = out / "tables/era5-levels.parquet"
            subprocess.run([sys.executable, "-c", AGREEMENT, ours, table], check=True)


if __name__ == "__main__":
    main()
