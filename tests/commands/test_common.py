"""The pieces that the commands share."""

import argparse
import json
import math
import sys

import pytest

from coplan.commands import common
from coplan.gloves import gloves
from coplan.settings import Settings
from coplan.workbook.document import Document


@pytest.mark.parametrize(
    ("flags", "gap", "seconds"),
    [("", 0.02, 7), ("--gap 0.7%", 0.007, 7), ("--gap 1e-4", 1e-4, 7), ("--gap 0 --time-limit 2.5", 0, 2.5)],
)
def test_flags_override_only_the_settings_that_they_name(flags, gap, seconds):
    parser = argparse.ArgumentParser()
    common.add_limits(parser)
    document = Document(gloves(), Settings(gap=0.02, time_limit=7, units="kg"))
    settings = common.with_limits(document, parser.parse_args(flags.split())).settings
    assert settings == Settings(gap=gap, time_limit=seconds, units="kg")


def test_progress_shows_only_on_a_terminal_and_wipes_itself(monkeypatch, capsys):
    with common.progress_line() as show:
        assert show is None
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with common.progress_line() as show:
        show("A long line")
        show("Short")
    out, err = capsys.readouterr()
    line, seen = "", []
    for text in err.split("\r"):
        line = text + line[len(text) :]
        seen.append(line.strip())
    assert (out, list(dict.fromkeys(seen)), seen[-1]) == ("", ["", "A long line", "Short"], "")


def test_a_table_lines_up_in_any_script(capsys):
    common.print_table([["Product", "Profit"], ["手袋", "1.50"], ["a\nb", "10.00"]])
    assert capsys.readouterr().out.splitlines() == ["Product  Profit", "手袋       1.50", "a b       10.00"]


def test_json_is_strict_and_ascii(capsys):
    common.print_json({"bound": math.inf, "name": "NaN β"})
    out = capsys.readouterr().out
    assert out.isascii() and json.loads(out) == {"bound": None, "name": "NaN β"}
