"""Benchmarks `rytov run` on ten million synthetic rows beside polars and pandas scripts.

usage: decade.py RYTOV FOLDER

FOLDER keeps the generated logs (1.5 GB) between runs. Needs pandas, pyarrow, polars,
pvlib and matplotlib. Each figure is the median of three runs.
"""

import json
import math
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from measure import Cost, measure

HERE = Path(__file__).parent
REPEATS = 3


def median_cost(label: str, command: Sequence[str | Path], clear: Path | None) -> Cost:
    costs = []
    for _ in range(REPEATS):
        if clear is not None:
            shutil.rmtree(clear, ignore_errors=True)
        # Otherwise a run is slowed by the writing of the one before.
        os.sync()
        costs.append(measure(command))
    cost = sorted(costs, key=lambda cost: cost.wall_s)[REPEATS // 2]
    print(f"{label:34}{cost}", flush=True)
    return cost


def check_agreement(ours: Path, theirs: Path) -> None:
    """Stops unless both did the same job."""
    found = json.loads(ours.read_text())["instruments"]["monitor"]["statistics"]
    keys = {"mean": "mean", "std": "std", "q1": "25%", "median": "50%", "q3": "75%"}
    for quantity, groups in json.loads(theirs.read_text()).items():
        for group, expected in groups.items():
            # The two solar algorithms put a few rows on different sides of sunset.
            tolerance = 1e-9 if group == "all" else 1e-4
            for key, peer_key in keys.items():
                value = found[quantity][group][key]
                if not math.isclose(value, expected[peer_key], rel_tol=tolerance):
                    sys.exit(f"{quantity}/{group}/{key} differs from the peer's")


def main() -> None:
    rytov, folder = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    if not (folder / "nights.toml").exists():
        subprocess.run([sys.executable, HERE / "decade_data.py", folder], check=True)
    out, peer_out = folder / "out", folder / "peer"

    def ours(label: str, stage: str, name: str, fresh: bool = True) -> Cost:
        campaign = folder / f"{name}.toml"
        command: list[str | Path] = [rytov, stage, campaign, "--out", out]
        return median_cost(label, command, out if fresh else None)

    script: list[str | Path] = [sys.executable, HERE / "decade_peer.py"]
    script += [folder / "10M.csv", peer_out]
    floor = median_cost("pyarrow: read, write Parquet", [*script, "--floor"], peer_out)
    peer = median_cost("pandas script", script, peer_out)
    polars_out = folder / "polars"
    script = [sys.executable, HERE / "decade_polars.py", folder / "10M.csv", polars_out]
    polars = median_cost("polars script", script, polars_out)
    ingest = ours("rytov ingest", "ingest", "10M")
    ours("rytov run, 1M rows", "run", "1M")
    ours("rytov run, 3M rows", "run", "3M")
    whole = ours("rytov run, 10M rows", "run", "10M")
    check_agreement(out / "summary.json", peer_out / "summary.json")
    check_agreement(out / "summary.json", polars_out / "summary.json")
    page_mb = (out / "index.html").stat().st_size / 1e6
    rerun = ours("unchanged rerun", "run", "10M", fresh=False)
    nights = ours("rytov run, 3,650 files", "run", "nights")
    nights_rerun = ours("unchanged rerun, 3,650 files", "run", "nights", fresh=False)

    print(f"speed over the polars script       {polars.wall_s / whole.wall_s:6.2f}")
    print(f"speed over the pandas script       {peer.wall_s / whole.wall_s:6.2f}")
    print(f"memory over the pandas script      {whole.peak_mb / peer.peak_mb:6.2f}")
    print(f"time over pyarrow's read and write {whole.wall_s / floor.wall_s:6.2f}")
    print(f"time over rytov ingest             {whole.wall_s / ingest.wall_s:6.2f}")
    print(f"3,650 files over one               {nights.wall_s / whole.wall_s:6.2f}")
    print(f"rerun over first run               {rerun.wall_s / whole.wall_s:6.3f}")
    ratio = nights_rerun.wall_s / nights.wall_s
    print(f"the same, 3,650 files              {ratio:6.3f}")
    print(f"index.html, MB                     {page_mb:6.2f}")


if __name__ == "__main__":
    main()
