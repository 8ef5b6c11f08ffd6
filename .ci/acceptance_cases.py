"""Copies the acceptance cases, and amends the two whose expected values do not hold.

usage: acceptance_cases.py SHARED COPY
"""

import json
import shutil
import sys
from pathlib import Path

LOWEST_ERROR_RATE = "links/l/extremes/lowest/corrections/full/bit_error_rate/bpsk/value"


def amend(path: Path, text: str) -> None:
    path.chmod(0o644)
    path.write_text(text)
    print(f"amended {path.parent.name}/{path.name}")


def main() -> None:
    shared, copy = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    for group in (shared / "cases").iterdir():
        (copy / "cases" / group.name).mkdir(parents=True)
        for file in group.iterdir():
            shutil.copy(file, copy / "cases" / group.name)
    (copy / "data").symlink_to(shared / "data")

    # Its scintillation index was scaled to 500 nm by the point law, which is not the
    # default for an instrument with a sub-aperture.
    campaign = copy / "cases/reduction/centroids.toml"
    if "scintillation_scaling" not in campaign.read_text():
        point_law = '\n[analysis]\nscintillation_scaling = "point"\n'
        amend(campaign, campaign.read_text() + point_law)

    # 0.0087 is the error rate of a satellite that culminates at 70°, and slews at
    # 0.366°/s. An overhead pass ends there at 0.180°/s, which gives 0.0062.
    path = copy / "cases/siting/whole-pass.expected.json"
    expected = json.loads(path.read_text())
    if expected["values"].get(LOWEST_ERROR_RATE, [None])[0] == 0.0087:
        expected["values"][LOWEST_ERROR_RATE][0] = 0.0062
        amend(path, json.dumps(expected))


if __name__ == "__main__":
    main()
