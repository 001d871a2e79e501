"""A file is either whole and new or as it was, and a refusal says what to do."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from coplan.errors import CoplanError, InputError
from coplan.workbook.storage.atomic import check_writable, replacing, same_file

posix_only = pytest.mark.skipif(os.name != "posix", reason="Windows has other links, permissions and locks")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "out.xlsx"
    path.write_bytes(b"old")
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(errno.ENOSPC, "No space left on device"), CoplanError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(old, fault, raised):
    with pytest.raises(raised), replacing(old) as draft:
        draft.write_bytes(b"half")
        raise fault
    assert contents(old.parent) == {"out.xlsx": b"old"}


def test_a_process_killed_while_writing_damages_nothing(old):
    script = (
        "import sys\nfrom coplan.workbook.storage.atomic import replacing\n"
        "with replacing(sys.argv[1]) as draft:\n draft.write_bytes(b'half'); print(flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", script, old], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdout.readline()
        child.kill()
    assert old.read_bytes() == b"old"
    assert list(old.parent.glob("*.xlsx")) == [old]


@pytest.mark.parametrize("step", ["open", "replace"])
def test_a_file_that_windows_has_locked_says_to_close_excel(old, monkeypatch, step):
    """Excel may have it from the start, or open it while we solve."""

    def refuse(*args, **kwargs):
        raise PermissionError(errno.EACCES, "The process cannot access the file")

    with monkeypatch.context() as patch, pytest.raises(InputError, match="open in Excel, close it"):
        patch.setattr(Path, step, refuse)
        with replacing(old) as draft:
            draft.write_bytes(b"new")
    assert contents(old.parent) == {"out.xlsx": b"old"}


@posix_only
@pytest.mark.parametrize(("marker", "program"), [("~$out.xlsx", "Excel"), (".~lock.out.xlsx#", "LibreOffice")])
def test_an_open_workbook_is_known_by_its_marker_file(old, marker, program):
    old.with_name(marker).touch()
    with pytest.raises(InputError, match=f"open in {program}. Close it"):
        check_writable(old)


def test_a_missing_folder_or_a_folder_as_the_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="no folder"):
        check_writable(tmp_path / "missing" / "out.xlsx")
    with pytest.raises(InputError, match="is a folder"):
        check_writable(tmp_path)
    check_writable(tmp_path / "out.xlsx")
    assert contents(tmp_path) == {}


@posix_only
def test_writing_keeps_links_and_permissions(old):
    link = old.with_name("link.xlsx")
    link.symlink_to(old)
    old.chmod(0o640)
    with replacing(link) as draft:
        draft.write_bytes(b"new")
    assert (link.is_symlink(), old.read_bytes(), old.stat().st_mode & 0o777) == (True, b"new", 0o640)


@posix_only
def test_one_file_is_known_under_any_of_its_names(old):
    folder = old.parent
    (folder / "soft.xlsx").symlink_to(old)
    (folder / "hard.xlsx").hardlink_to(old)
    (folder / "here").symlink_to(folder)
    assert all(same_file(folder / name, old) for name in ("soft.xlsx", "hard.xlsx", "here/out.xlsx", "OUT.XLSX"))
    assert not same_file(folder / "other.xlsx", old)
