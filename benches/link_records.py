"""Time a link on every profile of Stereo-SCIDAR files, at three levels of correction.

usage: python benches/link_records.py target/release/rytov FILE...

The whole process is timed, from the text files to the tables, and its peak memory read.
"""

import json
import sys
import tempfile
from pathlib import Path

from measure import measure

CAMPAIGN = """
[site]
latitude_deg = 28.762
longitude_deg = -17.878
altitude_m = 2370

[[instrument]]
name = "scidar"
format = "stereo-scidar"
files = {files}

[[link]]
name = "downlink"
correction = ["none", "tip-tilt", "full"]
wavelength_nm = 1550
zenith_deg = 30
satellite_altitude_km = 1000
aperture_m = 0.4
obscuration_m = 0.08
pitch_m = 0.05
draws = 5000

[link.atmosphere]
instrument = "scidar"
records = "every"
"""


def main(binary: str, files: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        file, out = Path(scratch, "scidar.toml"), Path(scratch, "out")
        paths = json.dumps([str(Path(name).resolve()) for name in files])
        file.write_text(CAMPAIGN.format(files=paths))
        cost = measure([binary, "analyse", file, "--out", out])
        link = json.loads((out / "summary.json").read_text())["links"]["downlink"]
    records = link["records"]["usable"]
    print(f"{records} records: {cost}, {records / cost.wall_s:.0f} records a second")
    for correction, found in link["corrections"].items():
        print(f"{correction:10} mean {found['mean_db']:.2f} dB")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2:])
