"""`coplan-excel doctor`, and the macro's command line that it runs."""

import json
import sys
from pathlib import Path

import pytest
import xlwings as xw

from xl_addin import doctor, macro, places
from xl_addin.build import build
from xl_addin.cli import main

HOST = "Windows" if sys.platform == "win32" else "Mac"  # whose shell this computer has


@pytest.fixture
def installed(desktop, monkeypatch, tmp_path):
    """Another process could not reach the stand-in, so what the macro's command would start runs in this one."""

    def rehearse(caller):
        if not caller.book:
            return {}
        excel = desktop.excel_of(caller.window) if caller.window else desktop.running[0]
        monkeypatch.setenv(macro.REPLY_FILE, str(tmp_path / "reply"))
        assert desktop.click(excel.front, caller.book) is None
        desktop.rehearsed = True
        return json.loads((tmp_path / "reply").read_text("utf-8"))

    start_excel = desktop.start_excel

    def with_startup_folder():
        excel = start_excel()
        excel.startup_path = str(places.startup_folder())
        return excel

    monkeypatch.setattr(desktop, "start_excel", with_startup_folder)
    monkeypatch.setattr(macro, "rehearse", rehearse)
    monkeypatch.setattr(macro, "release_found_by", lambda interpreter: doctor.__version__)
    monkeypatch.setattr("xl_addin.install.mac_can_start", lambda interpreter: True)
    monkeypatch.setattr(doctor, "mac_can_start", lambda interpreter: True)
    assert main(["install"]) == 0
    return desktop


def test_a_sound_chain_passes_and_the_planners_excel_is_left_as_it_was(installed, capsys):
    excel = installed.start_excel()
    theirs = excel.add_book("theirs.xlsx")
    capsys.readouterr()
    assert main(["doctor"]) == 0
    lines = capsys.readouterr().out.splitlines()
    links = ["Solver", "Add-in", "Python", *["AppleScript"] * (installed.system == "Mac"), "Excel"]
    assert [line.split(":")[0].split() for line in lines[:-1]] == [["ok", link] for link in links]
    assert (installed.rehearsed, installed.running, excel.books, theirs.names) == (True, [excel], [theirs], ["Sheet1"])


def test_only_the_excel_that_the_doctor_started_is_ended(installed):
    """On Windows xlwings cannot see an Excel that shows no workbook, and would kill it."""
    idle = [installed.start_excel()] if installed.system == "Windows" else []
    assert main(["doctor"]) == 0
    installed.exit_python()
    assert (len(installed.excels), installed.running, installed.killed) == (len(idle) + 1, idle, [])


def test_nor_is_that_one_ended_if_the_planner_has_opened_a_workbook_in_it(installed, monkeypatch):
    monkeypatch.setattr(doctor, "_solver", lambda: "Not tried.")
    monkeypatch.setattr(doctor, "_check_profit", lambda profit: installed.running[0].add_book("theirs.xlsx"))
    assert main(["doctor"]) == 0
    assert [[book.name for book in excel.books] for excel in installed.running] == [["theirs.xlsx"]]


def test_the_macros_command_line_really_starts_coplan(monkeypatch, tmp_path):
    """Through this computer's own shell, with an add-in path that needs the macro's escaping."""
    if HOST == "Mac" and " " in sys.executable:
        pytest.skip("the macro cannot start this Python")
    addin = str(tmp_path / "Zoë's R&D files" / places.ADDIN)
    assert macro.release_found_by(sys.executable) == doctor.__version__
    assert macro.rehearse(macro.Caller(sys.executable, addin))["exit_status"] == 0
    assert macro.rehearse(macro.Caller(str(tmp_path / "gone.exe"), addin)) is None


def test_the_mac_command_line_is_that_of_xlwings_applescript():
    script = places.from_xlwings(places.mac_script().name).read_text("utf-8").replace('\\"', '"')
    line = macro.mac_command(macro.Caller("python", "addin", "plan.xlsx"), "log")
    for piece in (
        " -B -u -W ignore -c \"import xlwings.utils;xlwings.utils.prepare_sys_path('",
        '" "--wb=',
        "> /dev/null 2>",
    ):
        assert piece in line
        assert piece in script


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
    monkeypatch.setattr("xl_addin.install.mac_can_start", lambda interpreter: True)
    for slow in {"_solver", "_python", "_excel"} - {f"_{link.lower()}"}:
        monkeypatch.setattr(doctor, slow, lambda: "Not tried.")
    assert main(["install"]) == 0
    damage(places.startup_folder() / places.ADDIN)
    assert main(["doctor"]) == 1
    (failed,) = (line for line in capsys.readouterr().out.splitlines() if line.startswith("FAILED"))
    assert failed.startswith(f"FAILED  {link}:")
    assert words in failed
    assert "coplan-excel install" in failed


def test_doctor_says_so_if_python_starts_but_not_as_the_macro_starts_it(monkeypatch):
    monkeypatch.setattr(places, "system", lambda: "Windows")
    monkeypatch.setattr(doctor, "_installed", lambda: (Path(places.ADDIN), sys.executable))
    monkeypatch.setattr(macro, "release_found_by", lambda interpreter: doctor.__version__)
    monkeypatch.setattr(macro, "rehearse", lambda caller: None)
    finding = next(finding for finding in doctor.examine() if finding.link == "Python")
    assert not finding.sound
    assert "coplan-excel run" in finding.words


def test_doctor_checks_the_answer(monkeypatch):
    monkeypatch.setattr(xw.engines, "active", None)
    monkeypatch.setattr(doctor, "EXAMPLE_PROFIT", 271.0)
    findings = {finding.link: finding for finding in doctor.examine()}
    assert "came out as 270.6" in findings["Solver"].words
    assert not any(finding.sound for finding in findings.values())
