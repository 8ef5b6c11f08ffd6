"""Benchmarks `rytov run` on ten million synthetic rows beside polars and pandas scripts.

usage: decade.py RYTOV FOLDER

FOLDER keeps the generated logs (1.5 GB) between runs. Needs pandas, pyarrow, polars,
pvlib and matplotlib. Each figure is the median of three runs, or of seven beside polars.
"""

import json
import math
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from measure import Cost, measure

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Job:
    label: str
    command: Sequence[str | Path]
    clear: Path | None

    def cost(self) -> Cost:
        if self.clear is not None:
            shutil.rmtree(self.clear, ignore_errors=True)
        # Otherwise a run is slowed by the writing of the one before.
        os.sync()
        return measure(self.command)


def median_costs(*jobs: Job, repeats: int = 3) -> list[Cost]:
    """The jobs take turns, so that a machine whose speed drifts treats them alike."""
    rounds = [[job.cost() for job in jobs] for _ in range(repeats)]
    medians = []
    for job, costs in zip(jobs, zip(*rounds, strict=True), strict=True):
        medians.append(sorted(costs, key=lambda cost: cost.wall_s)[repeats // 2])
        print(f"{job.label:34}{medians[-1]}", flush=True)
    return medians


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

    def ours(label: str, stage: str, name: str, fresh: bool = True) -> Job:
        campaign = folder / f"{name}.toml"
        command: list[str | Path] = [rytov, stage, campaign, "--out", out]
        return Job(label, command, out if fresh else None)

    def script(label: str, name: str, into: Path, *flags: str) -> Job:
        log = folder / "10M.csv"
        return Job(label, [sys.executable, HERE / name, log, into, *flags], into)

    floor, peer, ingest, *_ = median_costs(
        script("pyarrow: read, write Parquet", "decade_peer.py", peer_out, "--floor"),
        script("pandas script", "decade_peer.py", peer_out),
        ours("rytov ingest", "ingest", "10M"),
        ours("rytov run, 1M rows", "run", "1M"),
        ours("rytov run, 3M rows", "run", "3M"),
    )
    polars_out = folder / "polars"
    polars, whole = median_costs(
        script("polars script", "decade_polars.py", polars_out),
        ours("rytov run, 10M rows", "run", "10M"),
        repeats=7,
    )
    check_agreement(out / "summary.json", peer_out / "summary.json")
    check_agreement(out / "summary.json", polars_out / "summary.json")
    page_mb = (out / "index.html").stat().st_size / 1e6
    [rerun] = median_costs(ours("unchanged rerun", "run", "10M", fresh=False))
    nights, nights_rerun = median_costs(
        ours("rytov run, 3,650 files", "run", "nights"),
        ours("unchanged rerun, 3,650 files", "run", "nights", fresh=False),
    )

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
