"""What the painter writes is read back by openpyxl, and its XML is what Excel needs."""

import math
import re
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape

from coplan.errors import InputError
from coplan.workbook.sheet import HEADER, INPUT, MAX_ROWS, Area, Chart, Formula, Sheet, Style, Validation
from coplan.workbook.storage.painter import last_saved_by_coplan, save_sheets

TABLE = [["x", "=1+1", "@y"], [1, 2.0, 3.0], [2, 4.0, None]]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.xlsx"


def painted(sheet, path):
    save_sheets([sheet], path)
    return openpyxl.load_workbook(path).active


def part(path, name):
    with zipfile.ZipFile(path) as book:
        return ElementTree.fromstring(book.read(name))


@settings(derandomize=True, max_examples=25, deadline=None)
@given(
    st.lists(
        st.floats(allow_nan=False, allow_infinity=False)
        | st.integers(-(10**15), 10**15)
        | st.booleans()
        | st.text(st.characters(), min_size=1)
        | st.sampled_from(["_x0041_", "_x0041_x0042_", "<r>a</r>", "a\r\nb", " <&> ", "\x00\x0b\ud800\uffff", "#N/A"]),
        min_size=10,
    )
)
def test_every_value_comes_back_exactly(tmp_path_factory, values):
    """Excel undoes _x0007_ itself, and openpyxl leaves that to its caller."""
    (row,) = painted(Sheet("S", [values]), tmp_path_factory.getbasetemp() / "values.xlsx").values
    assert [unescape(value) if isinstance(value, str) else value for value in row] == values


def test_text_that_looks_like_a_formula_stays_text_even_when_edited(path):
    *texts, formula = painted(Sheet("S", [["=1+1", "@x", "+1", "-a", Formula('="<"&1')]]), path)[1]
    assert [(cell.data_type, cell.quotePrefix) for cell in texts] == [("s", True)] * 4
    assert (formula.data_type, formula.value) == ("f", '="<"&1')


def test_what_excel_cannot_hold_is_blank_or_cut(path):
    (row,) = painted(Sheet("S", [[math.nan, math.inf, "x" * 40_000]]), path).values
    assert row == (None, None, "x" * 32_767)


def test_styles_add_up_in_order_and_reach_blank_cells(path):
    styles = [(Area(0, 0, 1, 3), HEADER), (Area(1, 1, 5, 2), INPUT), (Area(0, 2, 2), Style("0.0%", fill="00FF00"))]
    page = painted(Sheet("S", TABLE, styles), path)
    looks = {
        name: (page[name].font.b, page[name].fill.fgColor.rgb[2:], page[name].number_format)
        for name in ("A1", "C1", "C2", "B6")
    }
    assert looks == {
        "A1": (True, HEADER.fill, "General"),
        "C1": (True, "00FF00", "0.0%"),
        "C2": (False, "00FF00", "0.0%"),
        "B6": (False, INPUT.fill, "General"),
    }
    assert not page["A2"].has_style


def test_the_layout_is_kept_and_only_the_active_sheet_is_selected(path):
    """Excel groups sheets that are selected together, and typing then overwrites all of them."""
    wide = Sheet("Wide", [[1.0] * 53] * 2, widths=[(0, 53, 12)], freeze=(1, 1), folded=[(2, 2)], gridlines=False)
    save_sheets([Sheet("First"), wide, Sheet("Kept", hidden=True)], path, active="Wide")
    book = openpyxl.load_workbook(path)
    page = book.active
    assert [bool(sheet.sheet_view.tabSelected) for sheet in book] == [False, True, False]
    assert (page.title, page.freeze_panes, book["Kept"].sheet_state) == ("Wide", "B2", "hidden")
    assert [(group.min, group.max) for group in page.column_dimensions.values() if group.hidden] == [(3, 4)]
    assert (page.print_title_rows, page.print_title_cols, page.page_setup.fitToWidth > 1) == ("$1:$1", "$A:$A", True)
    assert part(path, "xl/worksheets/sheet2.xml").find("{*}dimension").get("ref") == "A1:BA2"


def test_validation_keeps_within_the_lengths_that_excel_opens(path):
    rules = [
        Validation(Area(0, 0), "t" * 50, "h\x07" * 200, "e" * 300, least=0),
        Validation(Area(1, 0), "Pricing", "", "No", choices=("dynamic", "constant")),
        Validation(Area(2, 0), "Share", "", "No", least=0, most=1),
    ]
    long, choice, share = painted(Sheet("S", validations=rules), path).data_validations.dataValidation
    assert (len(long.promptTitle), len(long.prompt), long.operator) == (32, 255, "greaterThanOrEqual")
    assert (choice.type, choice.formula1) == ("list", '"dynamic,constant"')
    assert (share.operator or "between", float(share.formula1), float(share.formula2)) == ("between", 0, 1)


@pytest.mark.parametrize(
    ("kind", "others"),
    [
        ("line", {}),
        ("column", {1: "line"}),
        ("stacked_column", {}),
        ("scatter", {1: "scatter_line"}),
        ("scatter_line", {}),
    ],
)
def test_charts_avoid_the_faults_that_only_excel_shows(path, kind, others):
    """Excel may hide the axes, overlap the titles, round the frame and colour every point.

    It takes a flag that is absent for off only in a file that says that it is from Excel 2007.
    """
    chart = Chart(kind, "=1+1\x07", "Across", "Up", Area(0, 0, 3, 3), Area(4, 0, 15, 6), others)
    save_sheets([Sheet("It's", TABLE, charts=[chart])], path)
    xml = part(path, "xl/charts/chart1.xml")

    def values(tag):
        return [element.get("val") for element in xml.iterfind(f".//{{*}}{tag}")]

    assert part(path, "docProps/app.xml").find("{*}AppVersion").text.startswith("12.")
    for flag in ("delete", "overlay", "roundedCorners", "varyColors", "smooth"):
        assert set(values(flag)) <= {"0"}, flag
    assert values("idx") == values("order") == ["0", "1"]
    assert [text.text for text in xml.iterfind(".//{*}t")] == ["=1+1 ", "Across", "Up"]
    cells = [re.sub(r"^'It''s'!|\$", "", formula.text) for formula in xml.iterfind(".//{*}f")]
    assert cells == ["B1", "A2:A3", "B2:B3", "C1", "A2:A3", "C2:C3"]


def test_a_title_that_looks_like_a_link_to_a_cell_stays_text(path):
    chart = Chart("line", "Line!A1", "=S!B2", "Y", Area(0, 0, 3, 2), Area(4, 0, 15, 6))
    save_sheets([Sheet("S", TABLE, charts=[chart])], path)
    titles = [text.text.replace("\u2060", "") for text in part(path, "xl/charts/chart1.xml").iterfind(".//{*}t")]
    assert titles == ["Line!A1", "=S!B2", "Y"]


def test_sheet_elements_stand_in_the_order_of_the_schema(path):
    """Excel calls a file damaged otherwise, while other programs do not mind."""
    chart = Chart("line", "T", "X", "Y", Area(0, 0, 3, 3), Area(4, 0, 15, 6))
    save_sheets([Sheet("S", TABLE, charts=[chart], validations=[Validation(Area(0, 0), "T", "H")])], path)
    tags = [element.tag.partition("}")[2] for element in part(path, "xl/worksheets/sheet1.xml")]
    order = ["sheetData", "dataValidations", "pageMargins", "pageSetup", "headerFooter", "ignoredErrors", "drawing"]
    assert tags[-len(order) :] == order


def test_a_sheet_too_long_for_excel_is_refused(path):
    with pytest.raises(InputError, match="Excel holds 1,048,576"):
        save_sheets([Sheet("Long", [[]] * (MAX_ROWS + 1))], path)
    assert not path.exists()


def test_a_workbook_that_someone_saved_is_told_from_ours(path):
    book = painted(Sheet("S", TABLE), path).parent
    assert last_saved_by_coplan(path)
    book.properties.lastModifiedBy = "planner"
    book.save(path)
    assert not last_saved_by_coplan(path)
    path.write_bytes(b"no workbook")
    assert not last_saved_by_coplan(path)
