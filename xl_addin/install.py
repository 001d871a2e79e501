"""Putting the add-in where Excel loads it, and taking it away."""

import re
import shlex
import sys
from pathlib import Path

from coplan.errors import CoplanError
from coplan.workbook.storage.atomic import replacing
from xl_addin import places
from xl_addin.build import build

_OURS = ".added-by-coplan"  # beside an AppleScript that was not there before, so that uninstalling spares others'


def install(folder: Path | None = None) -> list[Path]:
    """Return the files put in place, the add-in first. With `folder`, the add-in is written there and that is all."""
    if folder:
        return [_write(folder / places.ADDIN, build(sys.executable))]
    addin, interpreter, helpers = places.startup_folder() / places.ADDIN, sys.executable, []
    if places.system() == "Windows" and "WindowsApps" in sys.base_prefix:
        raise CoplanError(
            "This Python is from the Microsoft Store, which hides the files that it writes from Excel. "
            "Install coplan with uv, or with a Python from python.org."
        )
    if places.system() == "Mac":
        if not mac_can_start(interpreter):
            helpers.append(_write_launcher())
            interpreter = str(helpers[0])
        script = places.mac_script()
        if not script.exists():
            _write(script.with_name(script.name + _OURS), b"")
        helpers.append(_write(script, places.from_xlwings(script.name).read_bytes()))
    return [_write(addin, build(interpreter)), *helpers]


def uninstall() -> list[Path]:
    """Return the files removed."""
    files = [places.startup_folder() / places.ADDIN]
    if places.system() == "Mac":
        files.append(places.mac_launcher())
        for mark in sorted(places.mac_script().parent.glob(f"*{_OURS}")):
            files += [mark.with_suffix(""), mark]
    present = [file for file in files if file.exists()]
    for file in present:
        try:
            file.unlink()
        except OSError as fault:
            raise CoplanError(f"Cannot remove {file}: {fault.strerror}. Close Excel and try again.") from None
    return present


def mac_can_start(interpreter: str) -> bool:
    """Excel for Mac hands the path to a shell unquoted, so a space or a bracket breaks it."""
    return re.fullmatch(r"[\w@%+=,./-]+", interpreter) is not None


def _write_launcher() -> Path:
    launcher = places.mac_launcher()
    if not mac_can_start(str(launcher)):
        raise CoplanError(
            f"Excel for Mac cannot start {sys.executable}, because of a space or a symbol in its path. "
            "Install coplan in a folder with none, such as /Users/Shared/coplan."
        )
    _write(launcher, f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n'.encode()).chmod(0o755)
    return launcher


def _write(path: Path, content: bytes) -> Path:
    """A file that is already right is left alone, so that repeating works even while Excel holds it."""
    try:
        if path.is_file() and path.read_bytes() == content:
            return path
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            draft.write_bytes(content)
    except (OSError, CoplanError) as fault:
        raise CoplanError(
            f"Cannot write {path}. Close Excel and try again. If that does not help, check that this is a folder "
            "you may write to, and that the disk has room."
        ) from fault
    return path
