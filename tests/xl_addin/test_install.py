"""The add-in file, and where it is put on Windows and Mac."""

import io
import re
import subprocess
import sys
import zipfile
from importlib import import_module
from importlib.util import cache_from_source
from itertools import count, takewhile
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
import xlwings

from xl_addin import cli, compiled, macro, places
from xl_addin.build import build
from xl_addin.cli import main

XLWINGS = Path(xlwings.__file__).parent
TEMPLATE = XLWINGS / "quickstart_addin_ribbon.xlam"
STARTUP = {
    "Windows": "Roaming/Microsoft/Excel/XLSTART",
    "Mac": "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel",
}
SCRIPT = f"Library/Application Scripts/com.microsoft.Excel/xlwings-{xlwings.__version__}.applescript"
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="starts a shell script")


@pytest.fixture
def on(monkeypatch):
    def on(system):
        monkeypatch.setattr(places, "system", lambda: system)
        if system == "Mac":  # whose Python has no drive letter, wherever the tests run
            monkeypatch.setattr(sys, "executable", "/Users/planner/coplan/bin/python")

    return on


def settings(addin):
    """As the macro reads them: down column A of myaddin.conf, to the first blank."""
    with zipfile.ZipFile(io.BytesIO(addin)) as parts:
        book, sheet = (ElementTree.fromstring(parts.read(f"xl/{n}.xml")) for n in ("workbook", "worksheets/sheet1"))
    assert book.find(".//{*}sheet").get("name") == "myaddin.conf"
    cells = {cell.get("r"): "".join(cell.itertext()) for cell in sheet.iterfind(".//{*}c")}
    return {cells[f"A{row}"]: cells.get(f"B{row}") for row in takewhile(lambda row: f"A{row}" in cells, count(1))}


def files(home):
    return {path for path in home.rglob("*") if path.is_file() and path.suffix != ".log"}


def test_the_vba_and_all_but_four_parts_are_xlwings_own_byte_for_byte():
    with zipfile.ZipFile(io.BytesIO(build("python"))) as built, zipfile.ZipFile(TEMPLATE) as template:
        assert built.namelist() == template.namelist()
        assert built.read("xl/vbaProject.bin") == template.read("xl/vbaProject.bin")
        changed = {name for name in built.namelist() if built.read(name) != template.read(name)}
        assert changed == {"_rels/.rels", "customUI/customUI.xml", "xl/workbook.xml", "xl/worksheets/sheet1.xml"}
        assert b'codeName="Sheet2"' in built.read("xl/worksheets/sheet1.xml")  # the VBA has a module of that name


def test_the_button_names_a_macro_that_is_in_the_addin_and_calls_main(office, tmp_path):
    """LibreOffice unpacks the VBA, so this reads the code that Excel would run."""
    assert main(["install", "--to", str(tmp_path)]) == 0
    addin = tmp_path / "xl_addin.xlam"
    with zipfile.ZipFile(addin) as parts:
        ribbon = ElementTree.fromstring(parts.read("customUI/customUI.xml"))
    (tab,), (button,) = ribbon.findall(".//{*}tab"), ribbon.findall(".//{*}button")
    assert (tab.get("label"), button.get("label")) == ("Coplan", "Optimize")
    module, callback = button.get("onAction").split(".")
    document = office.open(addin, FilterName="Calc MS Excel 2007 VBA XML")
    libraries = [document.BasicLibraries.getByName(name) for name in document.BasicLibraries.ElementNames]
    code = {name: library.getByName(name) for library in libraries for name in library.ElementNames}
    document.close(True)
    assert f"Sub {callback}(control As IRibbonControl)" in code[module]
    assert "Left(ThisWorkbook.Name" in code[module]
    assert '"import " & mymodule & ";" & mymodule & ".main()"' in code[module]
    assert callable(__import__(addin.stem).main)
    assert 'PROJECT_NAME As String = "myaddin"' in code["xlwings"]
    assert f'XLWINGS_VERSION As String = "{xlwings.__version__}"' in code["xlwings"]  # which names the AppleScript
    asked = set(re.findall(r'GetConfig\("([^"]+)"', code["xlwings"]))
    assert {key.upper() for key in settings(addin.read_bytes())} <= asked
    # The doctor copies these pieces of the command line. VBA doubles its quotes.
    line = macro.windows_command(macro.Caller("C:\\python.exe", "addin"), "log")
    for piece in ("cmd.exe /C ", ' -B -c "import xlwings.utils;xlwings.utils.prepare_sys_path(\\"', '\\"); ', " --wb="):
        assert piece in line
        assert piece.replace('"', '""') in code["xlwings"]


def test_an_awkward_interpreter_path_arrives_whole():
    path = r"C:\Users\Zoë & <Sons>\g1\python.exe"
    found = settings(build(path))
    assert found["Interpreter_Win"] == found["Interpreter_Mac"] == path
    assert (found["Use UDF Server"], found["ADD_WORKBOOK_TO_PYTHONPATH"]) == ("0", "false")


@pytest.mark.parametrize("system", STARTUP)
def test_install_can_be_repeated_and_uninstall_undoes_it(system, on, home, capsys):
    on(system)
    addin = home / STARTUP[system] / "xl_addin.xlam"
    assert main(["install"]) == 0
    assert str(addin) in capsys.readouterr().out
    assert (home / SCRIPT).exists() == (system == "Mac")
    assert system == "Windows" or (home / SCRIPT).read_bytes() == (XLWINGS / Path(SCRIPT).name).read_bytes()
    assert system == "Mac" or settings(addin.read_bytes())["Interpreter_Win"] == sys.executable
    before = {path: path.stat().st_ino for path in files(home)}
    assert main(["install"]) == 0
    assert {path: path.stat().st_ino for path in files(home)} == before  # untouched, so Excel may hold them open
    assert main(["uninstall"]) == main(["uninstall"]) == 0
    assert not files(home)


def test_uninstall_spares_an_applescript_that_was_there_before(on, home):
    on("Mac")
    (home / SCRIPT).parent.mkdir(parents=True)
    (home / SCRIPT).write_bytes((XLWINGS / Path(SCRIPT).name).read_bytes())
    assert main(["install"]) == main(["uninstall"]) == 0
    assert files(home) == {home / SCRIPT}


@posix_only
def test_on_mac_a_path_with_spaces_is_started_through_a_launcher(on, home, tmp_path, monkeypatch):
    """The shell line is built as xlwings' AppleScript builds it, with no quotes."""
    spaced = tmp_path / "Application Support (it's mine)" / "python"
    spaced.parent.mkdir()
    spaced.symlink_to(sys.executable)
    on("Mac")
    monkeypatch.setattr(sys, "executable", str(spaced))
    assert main(["install"]) == 0
    interpreter = settings((home / STARTUP["Mac"] / "xl_addin.xlam").read_bytes())["Interpreter_Mac"]
    started = subprocess.run(f'{interpreter} -c "import sys; print(sys.executable)"', shell=True, capture_output=True)
    assert started.stdout.decode().strip() == str(spaced)
    assert main(["uninstall"]) == 0
    assert not files(home)


@pytest.mark.parametrize("system", [*STARTUP, "other"])
def test_to_folder_writes_the_one_file_on_any_system(system, on, home, tmp_path):
    on(system)
    assert main(["install", "--to", str(tmp_path / "new folder")]) == 0
    assert files(tmp_path) == {tmp_path / "new folder/xl_addin.xlam"}


def test_an_addin_that_excel_holds_open_is_reported_and_kept(on, home, monkeypatch, capsys):
    on("Windows")
    addin = home / STARTUP["Windows"] / "xl_addin.xlam"
    addin.parent.mkdir(parents=True)
    addin.write_bytes(b"old")

    def locked(*args):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", locked)
    assert main(["install"]) == 1
    assert "Close Excel" in capsys.readouterr().err
    assert files(home) == {addin}
    assert addin.read_bytes() == b"old"


@pytest.mark.parametrize(
    ("system", "prefix", "remedy"),
    [("other", "/usr", "coplan solve"), ("Windows", r"C:\Program Files\WindowsApps\Python.3.12", "python.org")],
)
def test_an_install_that_could_not_work_fails_loudly(system, prefix, remedy, on, home, monkeypatch, capsys):
    on(system)
    monkeypatch.setattr(sys, "base_prefix", prefix)
    assert main(["install"]) == 1
    assert remedy in capsys.readouterr().err
    assert not files(home)


def test_installing_compiles_what_a_click_loads(on, monkeypatch, tmp_path):
    on("Windows")
    needs = ["xlwings>=0.37", "Pandas (>=2)", "absent; sys_platform == 'other'", "pytest; extra == 'dev'"]
    (tmp_path / "coplan-0.dist-info").mkdir()
    (tmp_path / "coplan-0.dist-info/METADATA").write_text("".join(f"Requires-Dist: {need}\n" for need in needs))
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    asked, started = set(), []
    monkeypatch.setattr(cli, "compile_everything", compiled.compile_everything)
    monkeypatch.setattr(compiled.compileall, "compile_file", lambda source, quiet: asked.add(source.resolve()))
    monkeypatch.setattr(compiled.os, "access", lambda *args: True)
    monkeypatch.setattr(compiled, "release_found_by", started.append)
    assert main(["install"]) == 0
    loaded = [
        "xl_addin.optimize",
        "coplan.solver.search",
        "xlwings.main",
        "pandas.core.frame",
        "dateutil.tz",
        "decimal",
    ]
    assert {Path(import_module(name).__file__).resolve() for name in loaded} <= asked
    assert Path(pytest.__file__).resolve() not in asked
    assert started == [sys.executable]


def test_a_click_compiles_the_bindings_that_xlwings_generates_for_excel(tmp_path, monkeypatch):
    bindings = tmp_path / "excel.py"
    bindings.write_text("CLSID = 1")
    monkeypatch.setitem(sys.modules, "win32com.gen_py.excel", SimpleNamespace(__file__=str(bindings)))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # as under -B
    compiled.keep_compiled()
    assert Path(cache_from_source(str(bindings))).is_file()
    assert not sys.dont_write_bytecode


@pytest.mark.parametrize(("call", "loads_pandas"), [("xl_addin.main()", False), ("another.main()", True)])
def test_xlwings_is_kept_from_loading_pandas_in_a_click_and_only_then(call, loads_pandas):
    """The start-up file is read here as Python reads it from site-packages."""
    code = f"""# {call}
import site, sys
site.addpackage(sys.argv[1], "coplan-excel.pth", set())
import xlwings, xl_addin.early
xl_addin.early.finish()
print("pandas" in sys.modules, flush=True)
import os, pandas
os._exit(0)
"""
    folder = Path(cli.__file__).parent
    done = subprocess.run([sys.executable, "-c", code, folder], capture_output=True, text=True, cwd=folder.parent)
    assert (done.stdout.strip(), done.returncode) == (str(loads_pandas), 0), done.stderr


def test_installing_and_worker_processes_do_not_load_xlwings():
    """On leaving, xlwings sends commands to Excel, and on Windows ends idle Excels."""
    code = "import sys, xl_addin.cli; sys.exit('xlwings' in sys.modules or 'numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
