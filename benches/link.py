"""Time six London downlinks of 5000 draws each, beside FAST.

usage: python benches/link.py target/release/rytov     (needs fast-aosim and pyfftw)

Each program is timed as a whole process, set-up included, and may use every core.
FAST is run only through its public interface. The benchmark fails unless the two agree
on the mean decibels.
"""

import json
import os
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import measure

DRAWS = 5000
APERTURE_M = 0.4
OBSCURATION_M = 0.08
PITCH_M = 0.05
FAST_MODES = {"none": "NOAO", "tip-tilt": "TT", "full": "AO"}
CASES = [(zenith, correction) for zenith in (0, 60) for correction in FAST_MODES]
# The Monte Carlo error of a difference is up to 0.03 dB with correction, 0.2 without.
CORRECTED_TOLERANCE_DB = 0.1
# FAST's grid holds only part of the tilt, so uncorrected it can only be optimistic:
# by up to this much with its subharmonics and without.
MOST_OPTIMISM_DB = {"subharmonics": 2.0, "plain": 6.0}


def london_layers() -> dict[str, list[float]]:
    """Ten layers of the Hufnagel-Valley model of London's mean, with Bufton winds."""
    height_m = np.arange(0.5, 30e3).reshape(10, -1)
    cn2 = (
        0.00594 * (18.7 / 27) ** 2 * (1e-5 * height_m) ** 10 * np.exp(-height_m / 1000)
        + 2.7e-16 * np.exp(-height_m / 1500)
        + 2.108e-14 * np.exp(-height_m / 100)
    )
    speed_m_s = 8 + 30 * np.exp(-(((height_m - 9400) / 4800) ** 2))
    heights_m, speeds_m_s = (
        (np.average(values ** (5 / 3), axis=1, weights=cn2) ** 0.6).tolist()
        for values in (height_m, speed_m_s)
    )
    return {
        "height_m": heights_m,
        "cn2dh": cn2.sum(axis=1).tolist(),
        "wind_speed_m_s": speeds_m_s,
        "wind_angle_deg": [90.0 * (layer % 4) for layer in range(10)],
    }


def run_fast(subharmonics: bool) -> list[float]:
    import fast

    layers = {key: np.array(values) for key, values in london_layers().items()}
    means_db = []
    for zenith_deg, correction in CASES:
        settings = fast.conf.DEFAULTS | {
            "NPXLS": 108,
            "DX": APERTURE_M / 32,
            "SUBHARM": subharmonics,
            "FFTW": True,
            "FFTW_THREADS": os.cpu_count(),
            "NITER": DRAWS,
            "SEED": 1,
            "LOGLEVEL": "ERROR",
            "PROP_DIR": "down",
            "DTHETA": [0, 0],
            "H_SAT": 1e6,
            "ZENITH_ANGLE": zenith_deg,
            "D_GROUND": APERTURE_M,
            "OBSC_GROUND": OBSCURATION_M,
            "DSUBAP": PITCH_M,
            "AO_MODE": FAST_MODES[correction],
            "H_TURB": layers["height_m"],
            "CN2_TURB": layers["cn2dh"],
            "WIND_SPD": layers["wind_speed_m_s"],
            "WIND_DIR": layers["wind_angle_deg"],
        }
        means_db.append(float(np.mean(fast.Fast(settings).run().dB_rel)))
    return means_db


def campaign() -> str:
    layers = "".join(f"{key} = {values}\n" for key, values in london_layers().items())
    links = (
        f'[[link]]\nname = "{zenith_deg}-{correction}"\nmodel = "geometric"\n'
        f'correction = "{correction}"\nzenith_deg = {zenith_deg}\ndraws = {DRAWS}\n'
        f"wavelength_nm = 1550\nsatellite_altitude_km = 1000\npitch_m = {PITCH_M}\n"
        f"aperture_m = {APERTURE_M}\nobscuration_m = {OBSCURATION_M}\n"
        f"[link.atmosphere]\n{layers}"
        for zenith_deg, correction in CASES
    )
    return '[analysis]\nairmass_model = "secant"\n' + "".join(links)


def time_fast(screens: str) -> tuple[float, list[float]]:
    with tempfile.TemporaryDirectory() as scratch:
        result = Path(scratch, "means.json")
        cost = measure([sys.executable, __file__, screens, result])
        return cost.wall_s, json.loads(result.read_text())


def time_rytov(binary: str, stage: str, repeats: int) -> tuple[float, list[float]]:
    """The median time of runs into empty folders, so that nothing is reused."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "london.toml")
        file.write_text(campaign())
        folders = [Path(scratch, str(repeat)) for repeat in range(repeats)]
        runs = [measure([binary, stage, file, "--out", f]) for f in folders]
        links = json.loads((folders[0] / "summary.json").read_text())["links"]
    means_db = [links[f"{zenith}-{mode}"]["mean_db"] for zenith, mode in CASES]
    return statistics.median(run.wall_s for run in runs), means_db


def check_agreement(screens: str, ours_db: list[float], fast_db: list[float]) -> None:
    for (zenith, mode), ours, theirs in zip(CASES, ours_db, fast_db, strict=True):
        if mode == "none":
            agree = 0 < theirs - ours < MOST_OPTIMISM_DB[screens]
        else:
            agree = abs(theirs - ours) < CORRECTED_TOLERANCE_DB
        if not agree:
            sys.exit(f"{zenith}° {mode}: {ours:.2f} dB, FAST ({screens}) {theirs:.2f}")


def main(binary: str) -> None:
    ours = {
        "analyse": time_rytov(binary, "analyse", 9),
        "run": time_rytov(binary, "run", 3),
    }
    fast = {screens: time_fast(screens) for screens in MOST_OPTIMISM_DB}
    cases = " ".join(f"{f'{zenith}° {mode}':>12}" for zenith, mode in CASES)
    print(f"{'':20}{'seconds':>8} {cases}")
    for program, rows in (("rytov", ours), ("FAST", fast)):
        for name, (seconds, means_db) in rows.items():
            means = " ".join(f"{mean_db:12.2f}" for mean_db in means_db)
            print(f"{f'{program} {name}':20}{seconds:8.3f} {means}")
    for stage, (seconds, means_db) in ours.items():
        for screens, (fast_s, fast_db) in fast.items():
            check_agreement(screens, means_db, fast_db)
            ratio = fast_s / seconds
            print(f"rytov {stage} is {ratio:.0f} times as fast as FAST ({screens})")


if __name__ == "__main__":
    match sys.argv[1:]:
        case [binary]:
            main(binary)
        case ["subharmonics" | "plain" as screens, result]:
            Path(result).write_text(json.dumps(run_fast(screens == "subharmonics")))
        case _:
            sys.exit(__doc__)
