"""Runs the script that `rytov era5 request` prints against a stand-in for cdsapi."""

import json
import os
import subprocess
import sys
from pathlib import Path

CAMPAIGN = """
[site]
name = "Summit"
latitude_deg = 28.76
longitude_deg = -17.88
altitude_m = 2336

[era5]
files = ["era5/*"]
"""
# It makes no connection. Its series are synthetic: a cover of 0.25 at each midnight.
STAND_IN = """
import json, os, zipfile
from datetime import date, timedelta

class Client:
    def retrieve(self, dataset, request, target):
        with open("calls.jsonl", "a") as calls:
            print(json.dumps(request), file=calls)
        with open(target, "w") as file:
            file.write("the first bytes")
        if os.environ["FAULT"] == "interrupted":
            raise KeyboardInterrupt
        if os.environ["FAULT"] == dataset:
            raise ConnectionError("the connection broke")
        if "date" not in request:
            return
        first, last = map(date.fromisoformat, request["date"][0].split("/"))
        days = (last - first).days + 1
        if os.environ["FAULT"] == "cost" and days > 100:
            raise RuntimeError("403 Client Error: cost limits exceeded")
        place = "{latitude},{longitude}".format(**request["location"])
        rows = [f"{first + timedelta(days=n)} 00:00,0.25,{place}" for n in range(days)]
        with zipfile.ZipFile(target, "w") as archive:
            header = "valid_time,tcc,latitude,longitude"
            archive.writestr("series.csv", "\\n".join([header, *rows, ""]))
"""
SERIES = "reanalysis-era5-single-levels-timeseries"


def rytov(folder: Path, *arguments: str) -> str:
    return subprocess.check_output(
        [sys.executable, "-m", "rytov", *arguments], cwd=folder, text=True
    )


def fetch(folder: Path, *flags: str, fault: str = "") -> int:
    (folder / "campaign.toml").write_text(CAMPAIGN)
    # Beside the script, so that it is found before any real cdsapi.
    (folder / "cdsapi.py").write_text(STAND_IN)
    year = ["--from", "2023-01-01", "--to", "2023-12-31"]
    script = rytov(folder, "era5", "request", "campaign.toml", *year, *flags)
    (folder / "fetch.py").write_text(script)
    command = [sys.executable, "-E", "fetch.py"]
    environment = {**os.environ, "FAULT": fault}
    return subprocess.run(command, cwd=folder, env=environment, check=False).returncode


def calls(folder: Path) -> int:
    return len((folder / "calls.jsonl").read_text().splitlines())


def saved(folder: Path) -> list[str]:
    return sorted(path.suffix for path in (folder / "era5").iterdir())


def steps(folder: Path) -> int:
    rytov(folder, "analyse", "campaign.toml", "--out", "out")
    return int(json.loads((folder / "out/summary.json").read_text())["era5"]["steps"])


def test_one_request_gives_a_year_and_is_not_repeated(tmp_path: Path) -> None:
    assert fetch(tmp_path) == 0
    assert fetch(tmp_path) == 0
    assert calls(tmp_path) == 1
    assert steps(tmp_path) == 365


def test_a_failure_leaves_no_file_and_is_retried_alone(tmp_path: Path) -> None:
    assert fetch(tmp_path, "--cloud-levels", fault=SERIES) == 1
    assert saved(tmp_path) == [".grib", ".grib"]
    assert fetch(tmp_path, "--cloud-levels") == 0
    assert saved(tmp_path) == [".grib", ".grib", ".zip"]
    assert calls(tmp_path) == 4


def test_an_interruption_leaves_no_file(tmp_path: Path) -> None:
    assert fetch(tmp_path, fault="interrupted") != 0
    assert saved(tmp_path) == []


def test_a_series_that_is_too_long_comes_in_parts(tmp_path: Path) -> None:
    assert fetch(tmp_path, fault="cost") == 0
    assert saved(tmp_path) == [".zip"]
    assert calls(tmp_path) == 7
    assert steps(tmp_path) == 365
