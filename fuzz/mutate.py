"""Run `rytov check` on mutants of small logs, and keep any that crash or hang it.

usage: python fuzz/mutate.py target/debug/rytov --seconds 120 [--seed 1] [--keep DIR]
"""

import argparse
import gzip
import io
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from collections import Counter
from pathlib import Path

import pandas as pd

TIMEOUT_S = 20
CAMPAIGN = """\
site = {{ latitude_deg = 41, longitude_deg = 2, altitude_m = 115 }}
[[instrument]]
name = "a"
files = ["log"]
format = "{format}"
timezone = "Europe/Madrid"
wavelength_nm = 500
reference = "zenith"
"""
TOKENS = [
    *(bytes([byte]) for byte in b'"\n\r\0,;\t #-+:./([%\xff\xb0'),
    *(word.encode() for word in ["\0\0", "é", "−", "\ufeff", "9" * 20, "1e999", "PM"]),
    *(word.encode() for word in ["time", "date", "mjd", "r0_cm", "cn2dh_4km", "UTC+"]),
]
TEXTS = [
    (
        "table",
        "Title;;\nDate;Time;r0\n;;cm\n29/10/2023;02:50;6,1\n29/10/2023;02:05;6,2\n",
    ),
    ("table", "# mjd wind_dir pressure\n60245.95 NNE 1,013 # x\n60245.96 10 1012"),
    ("table", "UT,ra,dec,r0_m\nOct 28 2023 11:00 PM,18h36m56s,+38°47′,0.1\n"),
    ("table", 'year,month,day,hour,seeing ("),notes\n2023,10,28,23,0.8,"a\nb"\n'),
    ("table", "time  cn2dh_0m  cn2dh_4km\n2023-10-28 23:00:00  1e-13  2D-14\n"),
    ("mkwc", "2020 01 31 21 00 05 1e-15 2e-15 NaN 4e-15 5e-15 6e-15 0.25\n" * 2),
    (
        "stereo-scidar",
        "2020-07-01T22:00:00,0.15,0.6,5,2,4e-6,0,2e-13,3,12,250,0,0,0,\n",
    ),
    ("eso-ambient", '\nDate time,DIMM Seeing ["]\n2024-03-01T00:00:10,0.8\n# End\n'),
]


def samples() -> list[tuple[str, str, bytes]]:
    """Synthetic files: their container, their format and their bytes."""
    times = pd.date_range("2023-10-28 23:00", periods=20, freq="5min")
    frame = pd.DataFrame({"time": times, "target": "Vega", "r0_m": 0.06})
    workbook = io.BytesIO()
    frame.to_excel(workbook, index=False)
    text = frame.to_csv(index=False)
    return [
        *(("text", name, text.encode()) for name, text in TEXTS),
        ("text", "table", text.encode()),
        ("text", "table", text.encode("utf-16")),
        ("gzip", "table", gzip.compress(text.encode(), mtime=0)),
        ("xlsx", "table", workbook.getvalue()),
        ("xlsx member", "table", workbook.getvalue()),
        ("Parquet", "table", frame.to_parquet(compression=None)),
        ("Parquet", "table", frame.to_parquet()),
        ("campaign", "table", text.encode()),
    ]


def mutate(original: bytes, draw: random.Random) -> bytes:
    """Overwrite, insert, delete, repeat or cut, one to four times."""
    data = bytearray(original)
    for _ in range(draw.randint(1, 4)):
        at = draw.randrange(len(data) + 1)
        span = slice(at, at + draw.randint(1, 12))
        match draw.randrange(10):
            case 0 | 1 | 2:
                data[at : at + 1] = draw.randbytes(1)
            case 3 | 4 | 5:
                data[at : at + draw.randrange(3)] = draw.choice(TOKENS)
            case 6 | 7:
                del data[span]
            case 8:
                data[at:at] = data[span] * draw.randint(1, 50)
            case _:
                del data[at:]
    return bytes(data)


def mutate_member(workbook: bytes, draw: random.Random) -> bytes:
    """Mutate the XML inside a workbook, so that its checksums still hold."""
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as old,
        zipfile.ZipFile(packed, "w") as new,
    ):
        chosen = draw.choice([name for name in old.namelist() if "xl/" in name])
        for name in old.namelist():
            member = old.read(name)
            new.writestr(name, mutate(member, draw) if name == chosen else member)
    return packed.getvalue()


def outcome(binary: Path, folder: Path) -> str:
    """How the command ends on the campaign in `folder`."""
    command = [str(binary), "check", str(folder / "campaign.toml")]
    try:
        run = subprocess.run(
            command, capture_output=True, timeout=TIMEOUT_S, check=False
        )
    except subprocess.TimeoutExpired:
        return "hung"
    if b"panicked" in run.stderr:
        return "crashed"
    return {0: "read", 1: "refused"}.get(run.returncode, "crashed")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, default=Path("target/fuzz"))
    args = parser.parse_args()

    draw, originals = random.Random(args.seed), samples()
    counts: Counter[tuple[str, str]] = Counter()
    deadline = time.monotonic() + args.seconds
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        while time.monotonic() < deadline:
            kind, name, log = draw.choice(originals)
            campaign = CAMPAIGN.format(format=name).encode()
            if kind == "campaign":
                campaign = mutate(campaign, draw)
            else:
                log = (mutate_member if kind == "xlsx member" else mutate)(log, draw)
            files = {"campaign.toml": campaign, "log": log}
            for file, data in files.items():
                (folder / file).write_bytes(data)
            result = outcome(args.binary, folder)
            counts[kind, result] += 1
            if result in ("crashed", "hung"):
                kept = args.keep / f"{args.seed}-{counts.total()}"
                kept.mkdir(parents=True, exist_ok=True)
                for file, data in files.items():
                    (kept / file).write_bytes(data)
                print(f"{result}: {kept}")
    for (kind, result), count in sorted(counts.items()):
        print(f"{kind:12} {result:8} {count:7}")
    print(f"{counts.total()} mutants")
    return int(any(result in ("crashed", "hung") for _, result in counts))


if __name__ == "__main__":
    sys.exit(main())
