"""The decade benchmark's job in polars and matplotlib: the fastest script that we know.

usage: decade_polars.py LOG.csv FOLDER

Like rytov, it leaves its Parquet uncompressed. Its Sun is the Astronomical Almanac's
low-precision one, good to 0.01°.
"""

import json
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import polars as pl
from decade_job import LATITUDE_DEG, LAWS, LONGITUDE_DEG, WAVELENGTH_RATIO

J2000_US = 946_728_000_000_000
QUARTILES = {"25%": 0.25, "50%": 0.5, "75%": 0.75}


def with_sun(table: pl.LazyFrame) -> pl.LazyFrame:
    days, longitude = pl.col("days"), pl.col("longitude")
    anomaly = (357.528 + 0.9856003 * days).radians()
    centre_deg = 1.915 * anomaly.sin() + 0.020 * (2 * anomaly).sin()
    obliquity, latitude = np.radians(23.437), np.radians(LATITUDE_DEG)
    ascension = pl.arctan2(np.cos(obliquity) * longitude.sin(), longitude.cos())
    sidereal = (280.46061837 + 360.98564736629 * days + LONGITUDE_DEG).radians()
    north, angle = pl.col("north"), pl.col("angle")
    up = (
        np.sin(latitude) * north
        + np.cos(latitude) * (1 - north**2).sqrt() * angle.cos()
    )
    return (
        table.with_columns(days=(pl.col("time").dt.epoch("us") - J2000_US) / 86_400e6)
        .with_columns(longitude=(280.460 + 0.9856474 * days + centre_deg).radians())
        .with_columns(
            north=np.sin(obliquity) * longitude.sin(), angle=sidereal - ascension
        )
        .with_columns(
            day=up > np.sin(np.radians(-0.833)),
            hour=((angle.degrees() / 15 + 12) % 24).cast(pl.Int8),
        )
        .drop("days", "longitude", "north", "angle")
    )


def standardised(table: pl.LazyFrame) -> pl.LazyFrame:
    zenith, airmass = pl.col("zenith_deg"), pl.col("airmass")
    inverse = zenith.radians().cos() + 0.50572 * (96.07995 - zenith) ** -1.6364
    scaled = (
        pl.col(name) * WAVELENGTH_RATIO**colour / airmass**path
        for name, (colour, path) in LAWS.items()
    )
    table = table.filter(pl.all_horizontal(pl.col(*LAWS) > 0))
    return with_sun(table.with_columns(airmass=1 / inverse).with_columns(scaled))


def statistics(name: str) -> list[pl.Expr]:
    values = pl.col(name)
    quartiles = (values.quantile(q, "linear").alias(k) for k, q in QUARTILES.items())
    return [values.mean().alias("mean"), values.std().alias("std"), *quartiles]


def main() -> None:
    log, out = Path(sys.argv[1]), Path(sys.argv[2])
    out.mkdir(parents=True, exist_ok=True)
    table = pl.read_csv(log, schema_overrides={"time": pl.Datetime("us", "UTC")})
    table.write_parquet(out / "store.parquet", compression="uncompressed")
    # As in rytov, times that only rise need no search for duplicates.
    if not (table["time"].to_physical().diff() > 0).all():
        table = table.unique(maintain_order=True)
    table = standardised(table.lazy()).collect()
    table.write_parquet(out / "standardised.parquet", compression="uncompressed")

    groups = {"day": table.filter("day"), "night": table.filter(~pl.col("day"))}
    week = pl.col("time").dt.truncate("7d")
    weekly = table.group_by(week).agg(pl.col(*LAWS).median()).sort("time")
    summary = {}
    for name in LAWS:
        summary[name] = {
            group: rows.select(statistics(name)).row(0, named=True)
            for group, rows in {"all": table, **groups}.items()
        }
        figure, (series, histogram, diurnal) = plt.subplots(3, figsize=(6, 7))
        series.plot(weekly["time"], weekly[name])
        for rows in groups.values():
            histogram.stairs(*np.histogram(rows[name], bins=50, density=True))
        hourly = table.group_by("hour").agg(statistics(name)).sort("hour")
        diurnal.plot(hourly["hour"], hourly.select(*QUARTILES).to_numpy())
        for extension in ("svg", "pdf", "png"):
            figure.savefig(out / f"{name}.{extension}", dpi=300)
    (out / "summary.json").write_text(json.dumps(summary))


if __name__ == "__main__":
    main()
