"""Files as other programs save them, files that cannot be read, and the limits on what is read."""

import json
import shutil
import subprocess
import sys
import zipfile
from datetime import datetime

import openpyxl
import pytest
from openpyxl.styles import PatternFill
from openpyxl.utils.datetime import MAC_EPOCH
from openpyxl.worksheet.table import Table

import coplan
from coplan import InputError
from coplan.schema import model_to_dict
from coplan.workbook import files, limits
from tests.workbook.books import bare, model, put, saved, with_periods, workbook_of

PRODUCTS = "xl/worksheets/sheet2.xml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.xlsx"


def rewritten(path, part, old, new):
    """The bare workbook, or the one at `path`, with a piece of its XML replaced."""
    with zipfile.ZipFile(path if path.exists() else saved(bare(), path)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new, 1)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name, content in parts.items():
            target.writestr(name, content)
    return path


def test_hidden_and_filtered_rows_merged_titles_and_tables(path):
    book = workbook_of(bare())
    products, seasons = book["Products"], book["Seasonality"]
    products.insert_rows(1, 2)
    products["A1"] = "Our products"
    products.merge_cells("A1:E1")
    products.add_table(Table(displayName="Items", ref="A3:E5"))
    products.row_dimensions[4].hidden = products.column_dimensions["D"].hidden = seasons.row_dimensions[3].hidden = True
    seasons.auto_filter.ref = "A1:D3"
    seasons.auto_filter.add_filter_column(0, ["A"])
    book["Capacity"].sheet_state = "hidden"
    assert coplan.read(saved(book, path)) == model()


def test_formatting_to_the_last_row_and_column(path):
    book = workbook_of(bare())
    for cell in ("A1048576", "XFD2", "XFD1048576"):
        book["Products"][cell].fill = PatternFill("solid", "FFFF00")
    assert len(files.load_book(saved(book, path))["Products"].rows) == 3 and coplan.read(path) == model()


def test_rows_with_only_formatting_do_not_move_the_rows_below(path):
    book = workbook_of(bare(Products=[*bare()["Products"][:2], [], [], ["B", 686, "x"]]))
    book["Products"]["B3"].fill, book["Products"].row_dimensions[4].height = PatternFill("solid", "FFFF00"), 30
    with pytest.raises(InputError, match=r"^Products!C5[^\n]*$"):
        coplan.read(saved(book, path))


def test_a_number_merged_over_periods_is_not_taken_for_blanks(path):
    book = workbook_of(bare(Maximum_price=[["Product", 1, 2, 3], ["A", 5]]))
    book["Maximum price"].merge_cells("B2:D2")
    with pytest.raises(InputError, match=r"Maximum price!C2.*merged"):
        coplan.read(saved(book, path))


def test_dates_in_the_1904_system(path):
    book = workbook_of(with_periods([datetime(2027, month, 1) for month in (1, 2, 3)]))
    book.epoch = MAC_EPOCH
    assert coplan.read(saved(book, path)).periods == ("Jan 2027", "Feb 2027", "Mar 2027")


def test_error_cells_and_formulas_with_no_saved_value(path):
    with pytest.raises(InputError, match=r"(?s)Products!D2.*no saved value.*Products!D3.*#N/A"):
        coplan.read(saved(put(put(bare(), "Products!D2", "=2+0.85"), "Products!D3", "#N/A"), path))


def test_the_zero_that_a_script_saves_for_a_formula_is_no_value(path):
    with pytest.raises(InputError, match=r"Products!D2.*no saved value"):
        coplan.read(rewritten(path, PRODUCTS, b"<v>2.85</v>", b"<f>2+0.85</f><v>0</v>"))


def test_a_formula_is_read_by_its_saved_value(path):
    assert coplan.read(rewritten(path, PRODUCTS, b"<v>2.85</v>", b"<f>2+0.85</f><v>2.85</v>")) == model()


def test_other_sheets_are_never_parsed(path):
    saved(bare(Summary=[["Profit", 1]], Mine=[[1]]), path)
    for part in ("xl/worksheets/sheet5.xml", "xl/worksheets/sheet6.xml"):
        rewritten(path, part, b"<sheetData>", b"<<not XML")
    assert coplan.read(path) == model()


def test_a_macro_enabled_workbook(path):
    kind = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    rewritten(path, "[Content_Types].xml", kind, b"application/vnd.ms-excel.sheet.macroEnabled.main+xml")
    assert coplan.read(path.rename(path.with_name("PLAN.XLSM"))) == model()


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_workbook_saved_by_libreoffice_with_formulas(path, tmp_path):
    coplan.write(model(), path)
    book = openpyxl.load_workbook(path)
    book["Products"]["B2"], book["Products"]["A5"], book["Seasonality"]["A2"] = "=2469/2", '=""', "=Products!A2"
    book.save(path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", "--headless", profile, "--convert-to", "xlsx", "--outdir", tmp_path / "out", path], check=True
    )
    assert coplan.read(tmp_path / "out" / path.name) == model()


@pytest.mark.parametrize(
    ("name", "content", "remedy"),
    [
        ("plan.xls", b"\xd0\xcf\x11\xe0", "Save As"),
        ("plan.xlsb", b"PK", "Save As"),
        ("plan.ods", b"PK", "Save As"),
        ("plan.csv", b"a,b", r"\.xlsx, \.xlsm or \.json"),
        ("locked.xlsx", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "remove any password"),
        ("page.xlsx", b"<html>", "Save As"),
        ("empty.xlsx", b"", "empty"),
        ("book.json", b"PK\x03\x04", "ends in .xlsx"),
        ("absent.xlsx", None, "no such file"),
    ],
)
def test_other_files_say_what_to_do(tmp_path, name, content, remedy):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}.*{remedy}"):
        coplan.read(tmp_path / name)


@pytest.mark.parametrize(("part", "kind"), [("content.xml", "ods"), ("xl/workbook.bin", "xlsb")])
def test_another_format_under_an_xlsx_name(path, part, kind):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(part, "")
    with pytest.raises(InputError, match=f"{kind}.*Save As"):
        coplan.read(path)


def test_a_damaged_file_is_refused_or_read_rightly(path):
    whole = saved(bare(), path).read_bytes()
    path.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match="damaged or incomplete"):
        coplan.read(path)
    for place in range(4, len(whole), 23):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        try:
            assert coplan.read(path) == model()
        except InputError as error:
            assert "Cannot read" in str(error)


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.json"])
def test_a_file_that_is_open_in_excel_is_left_alone(tmp_path, name):
    (tmp_path / name).write_bytes(b"theirs")
    (tmp_path / f"~${name}").touch()
    with (tmp_path / name).open("rb"), pytest.raises(InputError, match="open in Excel"):
        coplan.write(model(), tmp_path / name)
    assert (tmp_path / name).read_bytes() == b"theirs"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_json_in_any_usual_encoding(tmp_path, encoding):
    meant = model(names=("Crème", "5 € pack"))
    (tmp_path / "plan.json").write_bytes(json.dumps(model_to_dict(meant), ensure_ascii=False).encode(encoding))
    document = files.load(tmp_path / "plan.json")
    assert document.model == meant and len(document.warnings) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ('"ad_budget": 2,5', "line 1, column.*decimal point"),
        ('"ad_budget": NaN', "ad_budget.*nan"),
        ('"ad_budget": 1e999', "ad_budget.*inf"),
        ('"ad_budget": 1' + "0" * 5000, "thousands of digits"),
        ('"ad_budget": 1, "ad_budget": 2', "twice"),
        ('"version": 2, "backlog": true', "^version: .*Upgrade coplan to open it.$"),
        ('"setings": {}', 'Did you mean "settings"'),
        ('"settings": {"gap": 2, "time_limt": 1}', '(?s)"time_limit".*Gap is 2'),
        ('"settings": {"units": "\\ud800"}', "half of a character"),
        ('"history": [{"product": "A", "price": "x"}, 5]', "(?s)entry 1: Price.*entry 1: Quantity.*entry 2"),
        ('"what_if": [{"field": "alfa", "values": [1]}]', 'what_if: .*"alpha"'),
        ('"what_if": [{"field": "alpha", "values": 1}]', "must be a list"),
        ('"what_if": {}', "list of objects"),
    ],
    ids=lambda text: text[:24],
)
def test_faulty_json_names_the_place(tmp_path, more, cause):
    text = '{"periods": ["1"], "products": [{"name": "A", "alpha": 1, "beta": 1}], ' + more + "}"
    (tmp_path / "plan.json").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        coplan.read(tmp_path / "plan.json")


def beyond_the_limits(folder):
    """Files, each with the words of its refusal."""

    def sheet(name, rows, old=b"</sheetData>"):
        return rewritten(folder / f"{name}.xlsx", PRODUCTS, old, rows + old)

    def text(name, content):
        (folder / name).write_text(content, encoding="utf-8")
        return folder / name

    laughs = b'<!DOCTYPE x [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;&a;&a;">]>'
    with (
        zipfile.ZipFile(saved(bare(), folder / "a.xlsx")) as source,
        zipfile.ZipFile(folder / "unpacked.xlsx", "w", 8, compresslevel=1) as big,
    ):
        for name in source.namelist():
            with big.open(name, "w") as part:
                part.writelines(
                    [source.read(name), *[b" " * 10**6] * (limits.MAX_UNPACKED // 10**6) * (name == PRODUCTS)]
                )
    with (folder / "long.json").open("wb") as long:
        long.truncate(limits.MAX_TEXT + 1)
    products = [{"name": str(n), "alpha": 1, "beta": 1} for n in range(2001)]
    seasons = [["Product", *range(1000)], *([n] for n in range(2001))]
    return {
        folder / "unpacked.xlsx": "unpacked",
        sheet("cells", b"<row>" + b"<c><v>1</v></c>" * limits.MAX_CELLS + b"</row>"): "filled input cells",
        sheet(
            "span", b"".join(b'<row r="%d"><c r="XFD1"><v>1</v></c></row>' % n for n in range(9, 9000))
        ): "blanks included",
        sheet("nested", b"<a>" * 10**6): "nesting",
        sheet("entities", laughs, b"<worksheet"): "damaged",
        saved(
            bare(Capacity=None, Seasonality=seasons, Products=[["Product"], *seasons[1:]]), folder / "size.xlsx"
        ): "products × periods",
        saved(bare(Capacity=[["Resource", *range(1001)]]), folder / "periods.xlsx"): "1,000 periods",
        folder / "long.json": "bytes",
        text("nested.json", "[" * 10**6): "nesting",
        text("deep.json", "[" * 31 + "]" * 31): "nesting",
        text("values.json", "[" + "[]," * limits.MAX_CELLS + "0]"): "values",
        text("size.json", json.dumps({"periods": list(range(1000)), "products": products})): "products × periods",
        text("values.csv", "product,price,quantity\n" + "A,1,1\n" * (limits.MAX_CSV_ROWS + 1)): "rows",
        text("wide.csv", "product,price,quantity\n" + "," * limits.MAX_CSV_VALUES): "values",
    }


CAPPED = """
import resource, sys
from coplan import InputError
from coplan.workbook import files
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sys.argv[1:]:
    try:
        (files.load_history if path.endswith(".csv") else files.load)(path)
    except InputError as error:
        print(ascii(str(error)))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory in Linux's way")
def test_files_beyond_the_limits_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    cases = beyond_the_limits(tmp_path)
    done = subprocess.run([sys.executable, "-c", CAPPED, *cases], capture_output=True, text=True, check=True)
    for words, line in zip(cases.values(), done.stdout.splitlines(), strict=True):
        assert ascii(words)[1:-1] in line


def test_a_flood_of_problems_is_cut_short(path):
    rows = [["Product", "α", "β"], *([n, "x", "x"] for n in range(500))]
    with pytest.raises(InputError, match="may be more") as caught:
        coplan.read(saved(bare(Products=rows), path))
    assert len(caught.value.problems) == limits.MAX_PROBLEMS + 1
