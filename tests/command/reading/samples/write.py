"""Writes three synthetic rows with the libraries that users' files come from.

Needs astropy, netCDF4, odfpy and xlwt. The rows are those of `CLEAN` in ../mod.rs.
"""

from datetime import datetime
from io import BytesIO
from pathlib import Path

import netCDF4
import xlwt
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time
from odf import opendocument, table, text

HERE = Path(__file__).parent
STAMPS = ["2023-10-28T23:00:00", "2023-10-28T23:05:00", "2023-10-29T03:10:00"]
TIMES = [datetime.fromisoformat(stamp) for stamp in STAMPS]
ZENITH_DEG = [10.0, 10.68, 11.5]
R0_CM = [6.0, 6.91, 8.64]
TITLE = "Synthetic data"
HEADER = ["Date", "Time (UTC)", "zenith_deg", "r0_cm"]


def write_fits() -> None:
    """A binary table in seconds of TAI, an ASCII table, and astropy's own form of times."""
    start = Time("2023-10-28T00:00:00", scale="tai")
    seconds = (Time(STAMPS, scale="utc") - start).sec.round(3)
    binary = fits.BinTableHDU.from_columns(
        [
            fits.Column("FLAGS", "11X", array=[[True] * 11] * 3),
            fits.Column("TIME", "D", unit="s", array=seconds),
            fits.Column("COUNTS", "2J", array=[[1, 2]] * 3),
            fits.Column("ZENITH", "D", unit="deg", array=ZENITH_DEG),
            fits.Column("R0", "D", unit="cm", array=R0_CM),
            fits.Column("SEEING", "I", null=-7, array=[-7] * 3),
        ],
        name="BINARY",
    )
    binary.header.update(TIMESYS="TAI", MJDREF=start.mjd)
    printed = fits.TableHDU.from_columns(
        [
            fits.Column("DATE-OBS", "A19", array=STAMPS),
            fits.Column("ZENITH", "F7.2", unit="deg", array=ZENITH_DEG),
            fits.Column("R0", "E12.4", unit="cm", array=R0_CM),
        ],
        name="ASCII",
    )
    columns = {"obs": Time(STAMPS).tt, "zenith_deg": ZENITH_DEG, "r0_cm": R0_CM}
    buffer = BytesIO()
    Table(columns, meta={"EXTNAME": "ASTROPY"}).write(buffer, format="fits")
    native = fits.HDUList.fromstring(buffer.getvalue())[1]
    primary = fits.PrimaryHDU()
    primary.header["COMMENT"] = TITLE
    fits.HDUList([primary, binary, printed, native]).writeto(
        HERE / "log.fits", overwrite=True
    )


def write_netcdf() -> None:
    with netCDF4.Dataset(HERE / "log.nc", "w", format="NETCDF4") as file:
        file.title = TITLE
        file.createDimension("time", None)
        file.createDimension("height", 2)
        for name, axes, unit, values in [
            ("time", ["time"], "minutes since 2023-10-28 23:00", [0, 5, 250]),
            ("height", ["height"], "km", [0.5, 4]),
            ("zenith", ["time"], "degree", ZENITH_DEG),
            ("r0", ["time"], "cm", R0_CM),
            (
                "cn2dh",
                ["height", "time"],
                "m^(1/3)",
                [[1e-13, 2e-13, 3e-13], [4e-14, -1, 6e-14]],
            ),
        ]:
            variable = file.createVariable(name, "f8", axes, zlib=True, fill_value=-1)
            variable.units = unit
            variable[:] = values


def write_xls() -> None:
    book = xlwt.Workbook()
    sheet = book.add_sheet("Log")
    sheet.write(0, 0, TITLE)
    for column, name in enumerate(HEADER):
        sheet.write(1, column, name)
    for row, (time, zenith, r0) in enumerate(
        zip(TIMES, ZENITH_DEG, R0_CM, strict=True), 2
    ):
        sheet.write(row, 0, time.date(), xlwt.easyxf(num_format_str="dd/mm/yy"))
        sheet.write(row, 1, time.time(), xlwt.easyxf(num_format_str="hh:mm"))
        sheet.write(row, 2, zenith)
        sheet.write(row, 3, r0)
    book.save(HERE / "log.xls")


def write_ods() -> None:
    sheet = table.Table(name="Log")
    for words in [[TITLE], HEADER]:
        row = table.TableRow(parent=sheet)
        for word in words:
            text.P(text=word, parent=table.TableCell(valuetype="string", parent=row))
    for time, zenith, r0 in zip(TIMES, ZENITH_DEG, R0_CM, strict=True):
        row = table.TableRow(parent=sheet)
        table.TableCell(valuetype="date", datevalue=time.date(), parent=row)
        table.TableCell(
            valuetype="time", timevalue=time.strftime("PT%HH%MM%SS"), parent=row
        )
        for value in [zenith, r0]:
            table.TableCell(valuetype="float", value=value, parent=row)
    # LibreOffice pads a sheet to its full size.
    padding = table.TableRow(numberrowsrepeated=1_048_000, parent=sheet)
    table.TableCell(numbercolumnsrepeated=1024, parent=padding)
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet)
    book.save(HERE / "log.ods")


if __name__ == "__main__":
    write_fits()
    write_netcdf()
    write_xls()
    write_ods()
