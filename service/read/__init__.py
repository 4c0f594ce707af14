"""A user's file, as it was saved, turned into unrepaired series.

bytes -> Sheet       formats/   cells of text, from CSV, a workbook or DHIS2's JSON
      -> Table       reshape/   one header, and a name in every row
      -> Records     layouts/   dated numbers, with roles from columns/ and dates from periods/
      -> SeriesData  assemble/  one series for each place and group

`reading` runs these steps once, for one set of options. Where a step is in doubt it proposes
choices, and `choices` tries each of them before it is offered. `account` says what became of every
row, and `preview` shows the sheet. `reader` puts these together, and `request` joins a file or JSON
to the rest of a request.
"""

from .formats.dhis2 import is_dhis2_json
from .formats.sheet import Sheet
from .imported import Imported, ImportedSeries, ReadAs
from .options import LIST_OPTIONS, FileOptions
from .places import FailedPlace, notices_of
from .reader import read_file
from .saved import saved_options

__all__ = [
    "LIST_OPTIONS",
    "FailedPlace",
    "FileOptions",
    "Imported",
    "ImportedSeries",
    "ReadAs",
    "Sheet",
    "is_dhis2_json",
    "notices_of",
    "read_file",
    "saved_options",
]
