"""Benchmarks the Python package beside the command, pandas and NumPy.

usage: python_package.py RYTOV FOLDER

Run it with a Python in which a release wheel is installed. RYTOV is the plain release
binary, and FOLDER that of decade.py. Each figure is the median of five alternating runs.
"""

import os
import shutil
import subprocess
import sys
import timeit
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median

import numpy as np
from measure import measure

import rytov

REPEATS = 5
VALUES = 10_000_000


def report(label: str, ours: Callable[[], float], peer: Callable[[], float]) -> None:
    pairs = [(ours(), peer()) for _ in range(REPEATS)]
    ours_s, peer_s = (median(times_s) for times_s in zip(*pairs))
    print(
        f"{label:42}{ours_s:7.3f} s {peer_s:7.3f} s {ours_s / peer_s:6.2f}", flush=True
    )


def process(command: Sequence[str | Path], clear: Path) -> Callable[[], float]:
    def wall_s() -> float:
        shutil.rmtree(clear, ignore_errors=True)
        os.sync()
        return measure(command).wall_s

    return wall_s


def report_scale(label: str, zenith_deg: float | np.ndarray) -> None:
    r0_m = np.random.default_rng(1).lognormal(-2.3, 0.3, VALUES)

    def ours() -> np.ndarray:
        return rytov.scale(
            "r0_m", r0_m, from_nm=695, to_nm=500, from_zenith_deg=zenith_deg
        )

    def peer() -> np.ndarray:
        bend = 0.50572 * (96.07995 - zenith_deg) ** -1.6364
        factor = (500 / 695) ** 1.2 * (np.cos(np.radians(zenith_deg)) + bend) ** -0.6
        return np.asarray(r0_m * factor)

    np.testing.assert_allclose(ours(), peer(), rtol=1e-12)
    report(
        label,
        lambda: timeit.timeit(ours, number=1),
        lambda: timeit.timeit(peer, number=1),
    )


def main() -> None:
    binary, folder = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    if not (folder / "10M.toml").exists():
        script = Path(__file__).with_name("decade_data.py")
        subprocess.run([sys.executable, script, folder], check=True)
    campaign, out = folder / "10M.toml", folder / "out"
    python = [sys.executable, "-c"]
    call = "import rytov, sys; rytov.run(*sys.argv[1:])"

    print(f"{'':42}{'rytov':>9} {'peer':>9} {'ratio':>6}")
    report(
        "ten million rows, beside the command",
        process([*python, call, campaign, out], out),
        process([binary, "run", campaign, "--out", out], out),
    )
    report(
        "import, beside pandas",
        process([*python, "import rytov"], out),
        process([*python, "import pandas"], out),
    )
    report_scale("scale at one angle, beside NumPy", 40.0)
    angles_deg = np.random.default_rng(2).uniform(0, 70, VALUES)
    report_scale("scale with an angle each, beside NumPy", angles_deg)


if __name__ == "__main__":
    main()
