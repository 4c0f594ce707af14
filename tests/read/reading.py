"""Short ways to write a file, read it, and look at the answer."""

import io
from datetime import date

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from service.core.limits import Limits
from service.errors import InflexionError
from service.read import FileOptions, read_file


def read(content, *, limits=None, as_of=None, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_file(content, FileOptions(**options), limits or Limits(), as_of=as_of)


def only_series(content, **options):
    (series,) = read(content, **options)["locations"]
    return series


def by_location(imported, measure):
    return {series["location"]: series[measure] for series in imported["locations"]}


def warning_codes(imported):
    return [warning["code"] for warning in imported["warnings"]]


def what_was_read(imported):
    """Leave out the account of the rows and the preview, which also show those not used."""
    read_as = {k: v for k, v in imported["read_as"].items() if k not in ("rows", "summary")}
    return imported | {"read_as": read_as, "preview": None}


def offered(imported, code):
    """Return the options of each choice that a warning offers."""
    (warning,) = (each for each in imported["warnings"] if each["code"] == code)
    return [choice["options"] for choice in warning.get("choices", ())]


def refused(content, code, **options):
    """The message of the refusal, after its field's name."""
    with pytest.raises(InflexionError) as caught:
        read(content, **options)
    assert caught.value.code == code, str(caught.value)
    assert caught.value.status == (413 if code == "file_too_large" else 422)
    return str(caught.value)


def choices_of(content, **options):
    """The options that the refusal offers."""
    with pytest.raises(InflexionError) as caught:
        read(content, **options)
    return [choice["options"] for choice in caught.value.choices]


def as_csv(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def long_file(names, groups, measure="new_cases"):
    """`groups` maps a row's labels, joined by commas, to its values from 1 April on."""
    rows = [
        [f"2020-04-{day:02}", labels, value]
        for labels, values in groups.items()
        for day, value in enumerate(values, start=1)
    ]
    return as_csv([["date", names, measure], *rows])


def saved(workbook):
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def as_xlsx(**sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(workbook)


def as_xls(**sheets):
    workbook = xlwt.Workbook()
    dated, plain = xlwt.easyxf(num_format_str="DD/MM/YYYY"), xlwt.easyxf()
    for name, rows in sheets.items():
        sheet = workbook.add_sheet(name)
        for row_index, row in enumerate(rows):
            for index, cell in enumerate(row):
                sheet.write(row_index, index, cell, dated if isinstance(cell, date) else plain)
    return saved(workbook)


def as_ods(**sheets):
    document = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            cells = table.TableRow()
            for value in row or [""]:
                cells.addElement(_ods_cell(value))
            sheet.addElement(cells)
        document.spreadsheet.addElement(sheet)
    return saved(document)


def _ods_cell(value):
    if isinstance(value, date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if not isinstance(value, str):
        return table.TableCell(valuetype="float", value=value)
    cell = table.TableCell(valuetype="string")
    cell.addElement(text.P(text=value))
    return cell
