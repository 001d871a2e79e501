"""`coplan-excel run`."""

import pytest
import xlwings as xw

from tests.xl_addin.planner import PROFIT, simple
from xl_addin.cli import main


def test_run_solves_the_named_book_or_the_one_in_front(open_book, capsys, figures_only):
    named, in_front = open_book(simple()), open_book(simple())
    in_front.type("Capacity!B2", "x")
    assert main(["run"]) == 2
    assert "Capacity!B2" in capsys.readouterr().err
    assert (in_front.front, "Summary" in named.names) == ("Problems", False)
    assert main(["run", r"C:\Plans\PLAN 1"]) == 0
    assert capsys.readouterr().out.startswith("Profit 32.00. Optimal")
    assert (named.front, named[PROFIT]) == ("Summary", pytest.approx(32, rel=1e-3))
    assert main(["run", "absent.xlsx"]) == 2
    assert "plan 1.xlsx, plan 2.xlsx" in capsys.readouterr().err


def test_run_with_no_workbook_open(excel, capsys):
    assert main(["run"]) == 2
    assert "No workbook is open" in capsys.readouterr().err


def test_run_without_excel_points_to_the_headless_command(monkeypatch, capsys):
    monkeypatch.setattr(xw.engines, "active", None)
    assert main(["run"]) == 1
    assert "coplan solve" in capsys.readouterr().err
