"""Benchmarks the Python package beside the command, pandas and NumPy.

usage: python_package.py RYTOV FOLDER

Run it with a Python in which a release wheel is installed. RYTOV is the plain release
binary, and FOLDER that of decade.py. It fails if a ratio is above its limit.
"""

import math
import os
import shutil
import subprocess
import sys
import timeit
from collections.abc import Callable
from pathlib import Path
from statistics import median, quantiles
from typing import Literal

import numpy as np
from measure import measure

import rytov

# Single runs scatter by a tenth, which is the whole of a run's allowance.
PAIRS = 21
VALUES = 10_000_000
EXAMPLE = Path(__file__).parent.parent / "data/la-palma/campaign.toml"

Timer = Callable[[], float]


def ratio_of(label: str, ours: Timer, peer: Timer) -> float:
    """Prints the median times, and the median and quartiles of the pairs' ratios."""
    pairs = [
        (ours(), peer()) if index % 2 else (peer(), ours())[::-1]
        for index in range(PAIRS)
    ]
    ours_s, peer_s = (median(times_s) for times_s in zip(*pairs))
    low, ratio, high = quantiles(first / second for first, second in pairs)
    spread = f"({low:.2f} to {high:.2f})"
    print(
        f"{label:44}{ours_s:7.4f} s {peer_s:7.4f} s {ratio:6.2f} {spread}", flush=True
    )
    return ratio


def call(work: Callable[[], object]) -> Timer:
    return lambda: timeit.timeit(work, number=1)


def afresh(timer: Timer, out: Path) -> Timer:
    def wall_s() -> float:
        shutil.rmtree(out, ignore_errors=True)
        os.sync()
        return timer()

    return wall_s


def process(*command: str | Path) -> Timer:
    return lambda: measure(command).wall_s


def scale_timers(
    r0_m: np.ndarray,
    zenith_deg: float | np.ndarray,
    model: Literal["kasten-young", "secant"],
) -> tuple[Timer, Timer]:
    def ours() -> np.ndarray:
        return rytov.scale(
            "r0_m",
            r0_m,
            from_nm=695,
            to_nm=500,
            from_zenith_deg=zenith_deg,
            airmass_model=model,
        )

    def peer() -> np.ndarray:
        cosine = np.cos(np.radians(zenith_deg))
        if model == "kasten-young":
            cosine += 0.50572 * (96.07995 - zenith_deg) ** -1.6364
        # The quickest order: one pass over the values.
        return np.asarray(r0_m * ((500 / 695) ** 1.2 * cosine**-0.6))

    np.testing.assert_allclose(ours(), peer(), rtol=1e-13)
    return call(ours), call(peer)


def main() -> None:
    binary, folder = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    decade, out = folder / "10M.toml", folder / "out"
    if not decade.exists():
        script = Path(__file__).with_name("decade_data.py")
        subprocess.run([sys.executable, script, folder], check=True)
    python = sys.executable, "-c"
    run = *python, "import rytov, sys; rytov.run(*sys.argv[1:])"

    def beside_command(ours: Timer, campaign: Path) -> tuple[Timer, Timer]:
        peer = process(binary, "run", campaign, "--out", out)
        return afresh(ours, out), afresh(peer, out)

    random = np.random.default_rng(1)
    r0_m, angles_deg = (
        random.lognormal(-2.3, 0.3, VALUES),
        random.uniform(0, 70, VALUES),
    )
    pandas = process(*python, "import pandas")
    jobs_by_limit = {
        1.0: {
            "import, beside pandas": (process(*python, "import rytov"), pandas),
            "with the formulae": (process(*python, "from rytov import scale"), pandas),
            "scale, an angle each, beside NumPy": scale_timers(
                r0_m, angles_deg, "kasten-young"
            ),
            "the same, by the secant": scale_timers(r0_m, angles_deg, "secant"),
        },
        1.1: {
            # Memory limits both, so they tie, and either may win by chance.
            "scale at one angle": scale_timers(r0_m, 40.0, "kasten-young"),
            "ten million rows, beside the command": beside_command(
                process(*run, decade, out), decade
            ),
            "La Palma, the call alone": beside_command(
                call(lambda: rytov.run(EXAMPLE, out)), EXAMPLE
            ),
        },
        math.inf: {
            "La Palma, with Python's start": beside_command(
                process(*run, EXAMPLE, out), EXAMPLE
            ),
        },
    }
    print(f"{'':44}{'rytov':>9} {'peer':>9} {'ratio':>6} (quartiles)")
    missed = [
        label
        for limit, jobs in jobs_by_limit.items()
        for label, timers in jobs.items()
        if ratio_of(label, *timers) > limit
    ]
    if missed:
        sys.exit("too slow: " + "; ".join(missed))


if __name__ == "__main__":
    main()
