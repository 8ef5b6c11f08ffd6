"""Time a four-screen 512 x 512 propagation, screens included, beside AOtools.

usage: python benches/propagation.py target/release/rytov     (needs aotools)

Each program is timed as a whole process. Both print the scintillation index, so that a
quick wrong answer would show.
"""

import subprocess
import sys

import numpy as np
from measure import measure

LAYERS = [(20e3, 3e-14), (12e3, 6e-14), (4e3, 2e-13), (500.0, 1e-12)]
WAVELENGTH_M = 1550e-9
POINTS = 512
PIXEL_M = 0.008
OUTER_SCALE_M = 25.0
REALISATIONS = 64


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
    print(f"AOtools: scintillation index {np.mean(indices):.4f}", file=sys.stderr)


def median_s(command: list[str]) -> float:
    return sorted(measure(command).wall_s for _ in range(3))[1]


def main(binary: str) -> None:
    command = [binary, "propagate", "--no-figure", f"--realisations={REALISATIONS}"]
    command += [f"--grid-points={POINTS}", f"--grid-pixel-m={PIXEL_M}"]
    command += [f"--outer-scale-m={OUTER_SCALE_M}"]
    command += [f"--layer={height_m}:{cn2dh}" for height_m, cn2dh in LAYERS]
    peer = [sys.executable, __file__]
    subprocess.run(command, check=True)
    runs = {
        "rytov": median_s(command),
        "rytov, one thread": median_s(["env", "RAYON_NUM_THREADS=1", *command]),
        "AOtools": measure([*peer, "--plain"]).wall_s,
        "AOtools, subharmonics": measure([*peer, "--subharmonics"]).wall_s,
    }
    for name, seconds in runs.items():
        each_ms, ratio = 1e3 * seconds / REALISATIONS, seconds / runs["rytov"]
        print(f"{name:22} {seconds:6.2f} s, {each_ms:7.1f} ms each, {ratio:6.1f} times")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if sys.argv[1] in ("--plain", "--subharmonics"):
        run_aotools(sys.argv[1] == "--subharmonics")
    else:
        main(sys.argv[1])
