"""`coplan-excel run` and `coplan-excel doctor`."""

import sys

import pytest
import xlwings as xw

from tests.xl_addin.planner import PROFIT, simple
from xl_addin import doctor, places
from xl_addin.build import build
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


def test_doctor_passes_a_sound_chain_and_closes_its_scratch_book(excel, monkeypatch, capsys, figures_only):
    monkeypatch.setattr(places, "system", lambda: "Mac")
    excel.system, excel.startup_path = "Mac", str(places.startup_folder())
    assert main(["install"]) == 0
    capsys.readouterr()
    assert main(["doctor"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split(":")[0].split() for line in lines[:-1]] == [
        ["ok", link] for link in ("Solver", "Add-in", "Python", "AppleScript", "Excel")
    ]
    assert excel.books == []


@pytest.mark.parametrize(
    ("damage", "link", "words"),
    [
        (lambda addin: addin.unlink(), "Add-in", "missing or damaged"),
        (lambda addin: addin.write_bytes(b"not a zip"), "Add-in", "missing or damaged"),
        (lambda addin: addin.write_bytes(build(sys.executable) + b"\0"), "Add-in", "another release"),
        (lambda addin: addin.write_bytes(build("/gone/python")), "Python", "which is gone"),
        (lambda addin: addin.write_bytes(build(str(addin))), "Python", "a space or a symbol"),
        (lambda addin: places.mac_script().unlink(), "AppleScript", "missing or damaged"),
    ],
)
def test_doctor_names_the_broken_link_and_its_remedy(damage, link, words, monkeypatch, capsys):
    monkeypatch.setattr(places, "system", lambda: "Mac")
    for slow in {"_solver", "_python", "_excel"} - {f"_{link.lower()}"}:
        monkeypatch.setattr(doctor, slow, lambda: "Not tried.")
    assert main(["install"]) == 0
    damage(places.startup_folder() / places.ADDIN)
    assert main(["doctor"]) == 1
    (failed,) = (line for line in capsys.readouterr().out.splitlines() if line.startswith("FAILED"))
    assert failed.startswith(f"FAILED  {link}:")
    assert words in failed
    assert "coplan-excel install" in failed


def test_doctor_checks_the_answer(monkeypatch):
    monkeypatch.setattr(xw.engines, "active", None)
    monkeypatch.setattr(doctor, "EXAMPLE_PROFIT", 271.0)
    findings = {finding.link: finding for finding in doctor.examine()}
    assert "came out as 270.6" in findings["Solver"].words
    assert not any(finding.sound for finding in findings.values())
