"""A user's file, as it was saved, turned into one unrepaired series for each location.

bytes -> Sheet     cells of text                      delimited, workbook, dhis2
      -> Table     named columns                      header, headings, table
      -> Records   dated numbers                      layouts, long, wide, cells, measures
                     whose dates come from            date_columns, row_dates, wide_dates,
                                                      periods, years, report_columns
      -> series    by location, on a grid, named      series, parts, spans, subgroups, reports,
                                                      facts, labels, written
"""

from .formats.dhis2 import is_dhis2_json
from .formats.sheet import Sheet
from .imported import Imported, ImportedSeries, ReadAs
from .options import LIST_OPTIONS, FileOptions
from .places import NOTHING_TO_READ, FailedPlace, notices_of
from .reader import ParsedFile, read_file, read_places
from .saved import saved_options

__all__ = [
    "LIST_OPTIONS",
    "NOTHING_TO_READ",
    "FailedPlace",
    "FileOptions",
    "Imported",
    "ImportedSeries",
    "ParsedFile",
    "ReadAs",
    "Sheet",
    "is_dhis2_json",
    "notices_of",
    "read_file",
    "read_places",
    "saved_options",
]
