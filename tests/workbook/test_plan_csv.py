"""The CSV file is the Plan sheet, and a name in it is never a formula."""

import csv

from coplan.workbook.plan_csv import save_plan_csv
from tests.workbook.handmade import caps, catalogue, sheets_of


def test_it_holds_the_plan_sheet(tmp_path):
    save_plan_csv(caps(), tmp_path / "plan.csv")
    lines = (tmp_path / "plan.csv").read_text("ascii").splitlines()
    assert lines[2] == '"Cap","Feb",7,30,30,0,60,1,30,210,120,15,20,0,55'
    header, *rows = sheets_of(caps())["Plan"].rows
    assert (lines[0].split(","), list(csv.reader(lines[1:], quoting=csv.QUOTE_NONNUMERIC))) == (header, rows)


def test_names_stay_text(tmp_path):
    formulas, plain = ["=1+1", "+x", "-2", "@x"], ["001", 'Pipe 2", red', "Crème\nbrûlée"]
    save_plan_csv(catalogue(7, periods=1, names=formulas + plain), tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["Product"] for row in csv.DictReader(file)] == [f"'{name}" for name in formulas] + plain
