"""Benchmarks the Python package beside the command, pandas and NumPy.

usage: python_package.py RYTOV FOLDER

Run it with a Python in which a release wheel is installed. RYTOV is the plain release
binary, and FOLDER that of decade.py. It fails if a run costs a tenth more than the
command's, or if the import or `scale` is slower than its peer.
"""

import os
import shutil
import subprocess
import sys
import timeit
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median, quantiles

import numpy as np
from measure import measure

import rytov

# Single runs scatter by a tenth, which is the whole of a run's allowance.
PAIRS = 21
RUN_ALLOWANCE = 1.1
VALUES = 10_000_000
EXAMPLE = Path(__file__).parent.parent / "data/la-palma/campaign.toml"

Timer = Callable[[], float]


def is_within(allowance: float, label: str, ours: Timer, peer: Timer) -> bool:
    """Prints the median times, and the median and quartiles of the pairs' ratios."""
    pairs = [
        (ours(), peer()) if index % 2 else (peer(), ours())[::-1]
        for index in range(PAIRS)
    ]
    ours_s, peer_s = (median(times_s) for times_s in zip(*pairs))
    low, ratio, high = quantiles(first / second for first, second in pairs)
    spread = f"({low:.2f} to {high:.2f})"
    print(
        f"{label:44}{ours_s:7.3f} s {peer_s:7.3f} s {ratio:6.2f} {spread}", flush=True
    )
    return ratio <= allowance


def process(command: Sequence[str | Path], clear: Path) -> Timer:
    def wall_s() -> float:
        shutil.rmtree(clear, ignore_errors=True)
        os.sync()
        return measure(command).wall_s

    return wall_s


def scale_timers(zenith_deg: float | np.ndarray, model: str) -> tuple[Timer, Timer]:
    r0_m = np.random.default_rng(1).lognormal(-2.3, 0.3, VALUES)

    def ours() -> np.ndarray:
        return rytov.scale(
            "r0_m",
            r0_m,
            from_nm=695,
            to_nm=500,
            from_zenith_deg=zenith_deg,
            airmass_model="secant" if model == "secant" else "kasten-young",
        )

    def peer() -> np.ndarray:
        cosine = np.cos(np.radians(zenith_deg))
        if model != "secant":
            cosine += 0.50572 * (96.07995 - zenith_deg) ** -1.6364
        return np.asarray(r0_m * ((500 / 695) ** 1.2 * cosine**-0.6))

    np.testing.assert_allclose(ours(), peer(), rtol=1e-13)
    return lambda: timeit.timeit(ours, number=1), lambda: timeit.timeit(peer, number=1)


def main() -> None:
    binary, folder = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    if not (folder / "10M.toml").exists():
        script = Path(__file__).with_name("decade_data.py")
        subprocess.run([sys.executable, script, folder], check=True)
    out = folder / "out"

    def python(code: str, *arguments: Path) -> Timer:
        return process([sys.executable, "-c", code, *arguments], out)

    def run_timers(campaign: Path) -> tuple[Timer, Timer]:
        ours = python("import rytov, sys; rytov.run(*sys.argv[1:])", campaign, out)
        return ours, process([binary, "run", campaign, "--out", out], out)

    angles_deg = np.random.default_rng(2).uniform(0, 70, VALUES)
    runs = {
        "ten million rows, beside the command": run_timers(folder / "10M.toml"),
        "La Palma, beside the command": run_timers(EXAMPLE),
    }
    pandas = python("import pandas")
    others = {
        "import, beside pandas": (python("import rytov"), pandas),
        "import with the formulae": (python("from rytov import scale"), pandas),
        "scale at one angle, beside NumPy": scale_timers(40.0, "kasten-young"),
        "scale with an angle each": scale_timers(angles_deg, "kasten-young"),
        "the same, by the secant": scale_timers(angles_deg, "secant"),
    }
    print(f"{'':44}{'rytov':>9} {'peer':>9} {'ratio':>6} (quartiles)")
    missed = [
        label
        for allowance, jobs in [(1.0, others), (RUN_ALLOWANCE, runs)]
        for label, timers in jobs.items()
        if not is_within(allowance, label, *timers)
    ]
    if missed:
        sys.exit("too slow: " + "; ".join(missed))


if __name__ == "__main__":
    main()
