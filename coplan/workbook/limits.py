"""How much of a file is read. Each limit is far above real use, and is checked before the memory is spent."""

from coplan.errors import InputError

MAX_CELLS = 3_000_000  # over all input sheets, or values in a JSON file
MAX_SPAN = 12_000_000  # cells that the input sheets span, blanks included
MAX_UNPACKED = 300_000_000  # bytes of XML in the parts of a workbook that are read
MAX_TEXT = 100_000_000  # bytes of a JSON file
MAX_CSV_BYTES = 250_000_000
MAX_CSV_ROWS = 2_000_000
MAX_CSV_VALUES = 30_000_000
MAX_NESTING = 30  # of JSON or XML
GLIMPSE_ROWS = GLIMPSE_COLUMNS = 60  # of a sheet that is no input, to see whether it was meant as one
MAX_PROBLEMS = 200  # reading stops once this many are listed


def check_limit(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(
            f"The file is above the limit of {most:,} {what}. Remove what the plan does not need, or split the plan."
        )
