"""The command line's frame: whatever happens ends in a message and the right exit status, never a traceback."""

import os
import subprocess
import sys

import pytest

import coplan
from coplan import cli
from coplan.commands import check
from coplan.errors import InfeasibleError, InputError, NoPlanError, Problem
from coplan.gloves import gloves


def spawn(*args, options=(), **details):
    command = [sys.executable, *options, "-m", "coplan", *map(str, args)]
    return subprocess.run(command, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | details, timeout=120)


def imported(*args):
    done = spawn(*args, options=["-X", "importtime"], text=True)
    assert done.returncode == 0, done.stderr
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


@pytest.fixture
def model(tmp_path):
    coplan.write(gloves(), tmp_path / "model.json")
    return tmp_path / "model.json"


def test_help_loads_nothing_slow():
    assert not imported("--help") & {"numpy", "openpyxl", "pandas", "scipy", "pulp", "highspy"}


def test_json_in_and_out_builds_no_report(model):
    assert not imported("solve", model, "--json") & {"openpyxl", "pandas", "xlwings", "coplan.workbook.report.summary"}


def test_version(capsys):
    assert cli.main(["--version"]) == 0
    assert capsys.readouterr().out == f"coplan {coplan.__version__}\n"


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_every_command_has_help(command, capsys):
    """A stray % in a help text breaks argparse only when the help is shown."""
    assert cli.main([command, "--help"]) == 0
    assert f"usage: coplan {command}" in capsys.readouterr().out


@pytest.mark.parametrize(
    "line", ["", "nonsense", "solve", "solve a.json --gap 5", "solve a.json --gap nan", "solve a.json --time-limit 0"]
)
def test_bad_usage_is_status_2(line, capsys):
    assert cli.main(line.split()) == 2
    out, err = capsys.readouterr()
    assert (out, "usage:" in err) == ("", True)


@pytest.mark.parametrize(
    ("fault", "status", "words"),
    [
        (
            InputError([Problem("One.", sheet="S", cell="A1"), Problem("Two\x1b.")]),
            2,
            "2 problems.\n  S!A1: One.\n  Two .",
        ),
        (InfeasibleError("Too many orders."), 3, "all the limits.\n  Too many orders."),
        (NoPlanError("Out of time."), 1, "Out of time."),
        (KeyboardInterrupt(), 1, "Stopped."),
        (MemoryError(), 1, "not enough memory"),
        (ZeroDivisionError("oops"), 1, "details in"),
    ],
)
def test_each_failure_has_its_status_and_words(fault, status, words, monkeypatch, capsys, tmp_path):
    def fail(args):
        raise fault

    monkeypatch.setattr(check, "run", fail)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert cli.main(["check", "plan.xlsx"]) == status
    out, err = capsys.readouterr()
    assert out == "" and words in err and "Traceback" not in err
    logs = list(tmp_path.iterdir())
    assert len(logs) == isinstance(fault, ZeroDivisionError)
    assert all(str(log) in err and "Traceback" in log.read_text() for log in logs)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_console_without_greek_gets_it_spelt_out(tmp_path, encoding):
    path = tmp_path / "model.json"
    path.write_text('{"periods": [1], "products": [{"name": "Łódź 手", "alpha": 5}]}', encoding="utf-8")
    done = spawn("check", path, env=os.environ | {"PYTHONIOENCODING": encoding})
    assert done.returncode == 2
    assert "Price sensitivity (beta) is missing" in done.stderr.decode(encoding)


def test_a_reader_that_has_gone_causes_no_noise(model):
    reading, writing = os.pipe()
    os.close(reading)
    done = spawn("check", model, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")
