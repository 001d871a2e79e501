import logging
import os
from pathlib import Path

import pytest
import xlwings as xw

from tests.xl_addin import office as libreoffice
from tests.xl_addin.engine import Excel
from tests.xl_addin.planner import Planner
from xl_addin import painter


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Nothing is installed or logged outside the test's own folder."""
    home = tmp_path / "home"
    home.mkdir()
    monkeypatch.setattr(Path, "home", lambda: home)
    monkeypatch.setenv("APPDATA", str(home / "Roaming"))
    monkeypatch.setenv("LOCALAPPDATA", str(home / "Local"))
    return home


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
    errors = [record for record in caplog.get_records("call") if record.levelno >= logging.ERROR]
    assert bool(errors) == excel.refusals_expected, [logging.Formatter().format(record) for record in errors]
    assert excel.screen is True
    assert excel.statuses[-1:] in ([], [False])


@pytest.fixture
def open_book(excel, tmp_path):
    """Open a file, or a document saved as a workbook, or by default a new empty workbook."""
    return lambda what=None: Planner(excel, what, tmp_path)


@pytest.fixture
def no_charts(monkeypatch):
    """For speed, where a test is about something else."""
    monkeypatch.setattr(painter, "draw_chart", lambda *args: None)


@pytest.fixture
def figures_only(monkeypatch):
    """No formats either."""
    monkeypatch.setattr(painter.Painter, "paint", lambda self, page, sheet: painter.write(page, sheet.rows))
