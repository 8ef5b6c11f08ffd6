"""Time a band of N colours against one colour, on the same grid and screens.

usage: python benches/colours.py target/release/rytov

The screens are drawn once and shared, so N colours must cost less than N times one. Each
time is the median of three whole runs on one thread.
"""

import sys

from measure import measure

LAYERS = [(1e3, 1e-13), (4.5e3, 2.5e-14), (11e3, 2e-14), (18e3, 6e-15)]
REALISATIONS = 16


def median_s(command: list[str]) -> float:
    return sorted(measure(command).wall_s for _ in range(3))[1]


def main(binary: str) -> None:
    command = ["env", "RAYON_NUM_THREADS=1", binary, "propagate", "--zenith-deg=70"]
    command += ["--subaperture-m=0.037", "--grid-points=512", "--grid-pixel-m=0.005"]
    command += [f"--realisations={REALISATIONS}"]
    command += [f"--layer={height_m}:{cn2dh}" for height_m, cn2dh in LAYERS]
    band = ["--band-nm=400,1000", "--exposure-ms=2"]
    one_s = median_s([*command, "--wavelength-nm=695"])
    print(f" 1 colour  {1e3 * one_s / REALISATIONS:7.1f} ms a realisation")
    for colours in (2, 8, 16):
        seconds = median_s([*command, *band, f"--colours={colours}"])
        each_ms, ratio = 1e3 * seconds / REALISATIONS, seconds / one_s
        print(
            f"{colours:2} colours {each_ms:7.1f} ms a realisation, {ratio:4.1f} times"
        )
        if ratio > colours:
            sys.exit(f"{colours} colours cost more than {colours} times one")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
