"""Time the reduction of raw frames against real time, and show its peak memory.

usage: python benches/reduction.py target/release/rytov

Each figure is the median of three whole runs of `rytov ingest` into a fresh folder, with the
cube in the page cache. The larger frames are the simulated ones with every pixel split in four.
"""

import shutil
import sys
import tempfile
from array import array
from pathlib import Path

from measure import Cost, measure

FRAMES = 3600
FRAME_RATE_HZ = 120
SIDE = 112
BLOCK = 2880


def scaled(header: str, factors: dict[str, float]) -> bytes:
    for key, factor in factors.items():
        start = header.index(f"{key:8}= ") + 10
        value = float(header[start : start + 20]) * factor
        header = f"{header[:start]}{value:20g}{header[start + 20 :]}"
    return header.encode()


def enlarge(source: Path, target: Path, zoom: int, repeats: int) -> None:
    factors = {"NAXIS1": zoom, "NAXIS2": zoom, "NAXIS3": repeats}
    factors_of_pixel = {"PIXSCALE": 1 / zoom, "EGAIN": 1 / zoom**2}
    with source.open("rb") as cube, target.open("wb") as out:
        out.write(scaled(cube.read(BLOCK).decode(), {**factors, **factors_of_pixel}))
        wide = array("H", bytes(2 * SIDE * zoom))
        for _ in range(repeats):
            cube.seek(BLOCK)
            for _ in range(FRAMES * SIDE):
                row = array("H", cube.read(2 * SIDE))
                for start in range(zoom):
                    wide[start::zoom] = row
                out.write(wide * zoom)
        out.write(bytes(-out.tell() % BLOCK))


def ingest(binary: str, folder: Path) -> Cost:
    shutil.rmtree(folder / "out", ignore_errors=True)
    return measure(
        [binary, "ingest", folder / "campaign.toml", "--out", folder / "out"]
    )


def main(binary: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        synth = [binary, "synth", scratch, f"--raw-frames={FRAMES}"]
        measure([*synth, "--raw-zenith-deg=30"])
        folder, source = Path(scratch) / "raw-frames", Path(scratch) / "source"
        (folder / "cube-1.fits").rename(source)
        for zoom, repeats in [(1, 1), (1, 10), (2, 1)]:
            enlarge(source, folder / "cube.fits", zoom, repeats)
            runs = [ingest(binary, folder) for _ in range(3)]
            cost = sorted(runs, key=lambda cost: cost.wall_s)[1]
            frames, side = repeats * FRAMES, zoom * SIDE
            speed = frames / FRAME_RATE_HZ / cost.wall_s
            print(f"{frames:6} frames of {side}²: {cost}, {speed:.0f} times real time")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
