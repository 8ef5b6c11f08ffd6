"""Time a four-screen 512 x 512 propagation, screens included, beside AOtools.

usage: python benches/propagation.py target/release/rytov     (needs aotools)

Each program is timed as a whole process. The run fails if their scintillation indices
differ, since a quick wrong answer is worth nothing.
"""

import re
import subprocess
import sys
import time

import numpy as np

LAYERS = [(20e3, 3e-14), (12e3, 6e-14), (4e3, 2e-13), (500.0, 1e-12)]
WAVELENGTH_M = 1550e-9
POINTS = 512
PIXEL_M = 0.008
OUTER_SCALE_M = 25.0
REALISATIONS = 64
# The Monte Carlo error of each index is under 0.5%.
TOLERANCE = 0.03


def run_aotools(subharmonics: bool) -> None:
    from aotools import opticalpropagation
    from aotools.turbulence import phasescreen

    draw = (
        phasescreen.ft_sh_phase_screen if subharmonics else phasescreen.ft_phase_screen
    )
    wavenumber = 2 * np.pi / WAVELENGTH_M
    lower_m = [height_m for height_m, _ in LAYERS[1:]] + [0.0]
    indices = []
    for _ in range(REALISATIONS):
        field = np.ones((POINTS, POINTS), complex)
        for (height_m, cn2dh), next_m in zip(LAYERS, lower_m):
            r0_m = (0.423 * wavenumber**2 * cn2dh) ** -0.6
            field *= np.exp(1j * draw(r0_m, POINTS, PIXEL_M, OUTER_SCALE_M, 1e-6))
            field = opticalpropagation.angularSpectrum(
                field, WAVELENGTH_M, PIXEL_M, PIXEL_M, height_m - next_m
            )
        # Subharmonics do not wrap round, and so spoil the edges.
        indices.append(np.var(np.abs(field[64:-64, 64:-64]) ** 2))
    print(f"scintillation index {np.mean(indices):.4f}")


def timed(command: list[str], repeats: int) -> tuple[float, float]:
    """The median time in seconds, and the scintillation index that is printed."""
    times_s = []
    for _ in range(repeats):
        started = time.perf_counter()
        printed = subprocess.check_output(command, text=True)
        times_s.append(time.perf_counter() - started)
    (index,) = re.findall(r"scintillation index +(\S+)", printed)
    return float(np.median(times_s)), float(index)


def main(binary: str) -> None:
    command = [binary, "propagate", "--no-figure", f"--realisations={REALISATIONS}"]
    command += [f"--grid-points={POINTS}", f"--grid-pixel-m={PIXEL_M}"]
    command += [f"--outer-scale-m={OUTER_SCALE_M}"]
    command += [f"--layer={height_m}:{cn2dh}" for height_m, cn2dh in LAYERS]
    peer = [sys.executable, __file__]
    runs = {
        "rytov": timed(command, 3),
        "rytov, one thread": timed(["env", "RAYON_NUM_THREADS=1", *command], 3),
        "AOtools": timed([*peer, "--plain"], 1),
        "AOtools, subharmonics": timed([*peer, "--subharmonics"], 1),
    }
    (rytov_s, rytov_index), (one_thread_s, _) = runs["rytov"], runs["rytov, one thread"]
    print(f"{'':22} {'each':>10} {'/ rytov':>8} {'/ one thread':>13} {'index':>7}")
    for name, (seconds, index) in runs.items():
        print(
            f"{name:22} {1e3 * seconds / REALISATIONS:7.1f} ms {seconds / rytov_s:8.1f}"
            f" {seconds / one_thread_s:13.1f} {index:7.4f}"
        )
    # AOtools' subharmonics do not wrap round, which adds scintillation of their own.
    for name in ("rytov, one thread", "AOtools"):
        if not abs(runs[name][1] / rytov_index - 1) < TOLERANCE:
            sys.exit(f"rytov and {name} disagree by over {TOLERANCE:.0%}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if sys.argv[1] in ("--plain", "--subharmonics"):
        run_aotools(sys.argv[1] == "--subharmonics")
    else:
        main(sys.argv[1])
