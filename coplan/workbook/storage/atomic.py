"""Writing a file so that it is either whole and new, or as it was."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from coplan.errors import CoplanError, InputError

FilePath = str | os.PathLike[str]


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield a path to write to. It takes the place of `path` in one step, and only if the block ends well."""
    with _draft(path) as (draft, target):
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


def check_writable(path: FilePath) -> None:
    """Raise now what writing to `path` would raise later, as far as that can be known. Nothing is changed."""
    with _draft(path):
        pass


def same_file(one: FilePath, other: FilePath) -> bool:
    """Whether two paths lead to one file, here or on a disk that ignores letter case."""
    with suppress(OSError):
        if Path(one).samefile(other):
            return True
    return os.path.realpath(one).casefold() == os.path.realpath(other).casefold()


@contextmanager
def _draft(path: FilePath) -> Iterator[tuple[Path, Path]]:
    """An empty file beside the target, removed afterwards, and the target with its links followed."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".coplan-{secrets.token_hex(4)}.tmp")
    try:
        _check_target(path, target)
        draft.touch(exist_ok=False)
        yield draft, target
    except PermissionError:
        remedy = "If it is open in Excel, close it. If it or its folder is read-only, choose another name or folder."
        raise InputError(f"Cannot write {path}. {remedy}") from None
    except OSError as fault:
        remedy = "Check the name and the free space on the disk, or choose another folder."
        raise CoplanError(f"Cannot write {path}: {fault.strerror or fault}. {remedy}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _check_target(path: FilePath, target: Path) -> None:
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {target.parent}. Create it, or choose another.")
    if not target.exists():
        return
    if not target.is_file():
        raise InputError(f"Cannot write {path}: it is a folder or a device. Give the name of a file.")
    target.open("r+b").close()  # Windows refuses this while Excel has the file
    if sys.platform != "win32":  # elsewhere nothing is locked, and the only sign is the program's marker file
        for program, marker in (("Excel", f"~${target.name}"), ("LibreOffice", f".~lock.{target.name}#")):
            if os.path.lexists(target.with_name(marker)):
                raise InputError(
                    f"Cannot write {path}: it is open in {program}. Close it and try again, or choose another name. "
                    f"If it is not open, delete the leftover file {marker} beside it."
                )
