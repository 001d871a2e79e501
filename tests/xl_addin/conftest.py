import logging
import os
import sys
from pathlib import Path

import pytest
import xlwings as xw

from tests.xl_addin import office as libreoffice
from tests.xl_addin.engine import Excel
from tests.xl_addin.planner import Planner
from tests.xl_addin.stand_in.desktop import Desktop
from xl_addin import charts, cli, painter


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Nothing is installed or logged outside the test's own folder."""
    home = tmp_path / "home"
    home.mkdir()
    monkeypatch.setattr(Path, "home", lambda: home)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("APPDATA", str(home / "Roaming"))
    monkeypatch.setenv("LOCALAPPDATA", str(home / "Local"))
    monkeypatch.setattr(cli, "compile_everything", lambda: None)
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)  # a click changes it
    return home


@pytest.fixture(params=["Windows", "Mac"])
def desktop(request, caplog, monkeypatch):
    """A computer with a stand-in for Excel. No Excel may be killed, and none may refuse anything unexpectedly."""
    monkeypatch.delattr(xw.Book, "_mock_caller", raising=False)
    with Desktop(request.param).in_use() as desktop:
        desktop.refusals_expected = False
        yield desktop
    check_refusals(caplog, desktop.refusals_expected)
    assert desktop.killed == []


def check_refusals(caplog, expected):
    errors = [record for record in caplog.get_records("call") if record.levelno >= logging.ERROR]
    assert bool(errors) == expected, [logging.Formatter().format(record) for record in errors]


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    if why := libreoffice.missing():
        (pytest.fail if os.environ.get("COPLAN_REQUIRE_LIVE") == "1" else pytest.skip)(why)
    office = libreoffice.Office(tmp_path_factory.mktemp("libreoffice"))
    yield office
    office.stop()


@pytest.fixture
def excel(office, monkeypatch, caplog):
    """A running Excel for Windows. The add-in logs what Excel refuses and goes on, so such a log fails the test."""
    excel = Excel(office)
    excel.refusals_expected = False
    monkeypatch.setattr(xw.engines, "active", xw.Engine(impl=excel.engine))
    monkeypatch.setattr(xw.Book, "_mock_caller", None, raising=False)
    yield excel
    for book in list(excel.books):
        book.close()
    check_refusals(caplog, excel.refusals_expected)
    assert excel.screen is True
    assert excel.statuses[-1:] in ([], [False])


@pytest.fixture
def open_book(excel, tmp_path):
    """Open a file, or a document saved as a workbook, or by default a new empty workbook."""
    return lambda what=None: Planner(excel, what, tmp_path)


@pytest.fixture
def no_charts(monkeypatch):
    """For speed, where a test is about something else."""
    monkeypatch.setattr(charts.LiveCharts, "change", lambda *args: None)


@pytest.fixture
def figures_only(monkeypatch):
    """No formats either."""
    monkeypatch.setattr(painter.Painter, "paint", lambda self, page, sheet: painter.write(page, sheet.rows))
    monkeypatch.setattr(painter.Painter, "touch_up", lambda *args: None)
