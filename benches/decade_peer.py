"""The decade benchmark's job in pandas, pyarrow, pvlib and matplotlib.

usage: decade_peer.py LOG.csv FOLDER [--floor]

With --floor it only reads the log and writes it as Parquet.
"""

import json
import sys
from pathlib import Path

import pyarrow.csv
import pyarrow.parquet
from decade_job import LATITUDE_DEG, LAWS, LONGITUDE_DEG, WAVELENGTH_RATIO


def whole_job(log: Path, out: Path) -> None:
    # Imported here, so that the floor does not pay for them.
    import matplotlib.pyplot as plt
    import pandas as pd
    import pvlib

    table = pd.read_csv(log, engine="pyarrow")
    table.to_parquet(out / "store.parquet")
    table = table.drop_duplicates()
    table = table[(table[list(LAWS)] > 0).all(axis=1)]
    airmass = pvlib.atmosphere.get_relative_airmass(table["zenith_deg"])
    for name, (colour, path) in LAWS.items():
        table[name] *= WAVELENGTH_RATIO**colour / airmass**path
    # pvlib's default, the full NREL algorithm, takes several times as long as this.
    times = pd.DatetimeIndex(table["time"])
    sun = pvlib.solarposition.ephemeris(times, LATITUDE_DEG, LONGITUDE_DEG)
    table["day"] = sun["elevation"].to_numpy() > -0.833
    table["hour"] = sun["solar_time"].to_numpy().astype(int)
    del sun
    table.to_parquet(out / "standardised.parquet")

    summary = {}
    quartiles = [0.25, 0.5, 0.75]
    for name in LAWS:
        values = table[name]
        groups = {"day": values[table["day"]], "night": values[~table["day"]]}
        summary[name] = {
            group: rows.describe().to_dict()
            for group, rows in {"all": values, **groups}.items()
        }
        figure, (series, histogram, diurnal) = plt.subplots(3, figsize=(6, 7))
        table.resample("7D", on="time")[name].median().plot(ax=series)
        for rows in groups.values():
            histogram.hist(rows, bins=50, histtype="step", density=True)
        values.groupby(table["hour"]).quantile(quartiles).unstack().plot(ax=diurnal)
        for extension in ("svg", "pdf", "png"):
            figure.savefig(out / f"{name}.{extension}", dpi=300)
    (out / "summary.json").write_text(json.dumps(summary))


def main() -> None:
    log, out = Path(sys.argv[1]), Path(sys.argv[2])
    out.mkdir(parents=True, exist_ok=True)
    if "--floor" in sys.argv:
        pyarrow.parquet.write_table(pyarrow.csv.read_csv(log), out / "store.parquet")
    else:
        whole_job(log, out)


if __name__ == "__main__":
    main()
