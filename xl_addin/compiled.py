"""Compiling ahead of time. The macro starts Python with -B, so what is not compiled would be again at every click."""

import compileall
import os
import re
import sys
import sysconfig
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

import coplan
from xl_addin.macro import release_found_by

_NEVER_LOADED = {"test", "tests", "site-packages", "dist-packages", "idlelib", "lib2to3", "tkinter", "turtledemo"}
_EXCEL_BINDINGS = "win32com.gen_py."


def compile_everything() -> None:
    """All that a click could load. A file that is up to date costs next to nothing."""
    from coplan.solver.decomposition.warm_up import compile_loops

    for source in _sources():
        if os.access(source.parent, os.W_OK):
            compileall.compile_file(source, quiet=2)
    compile_loops()
    release_found_by(sys.executable)  # on Windows, loading xlwings generates Python bindings for Excel


def keep_compiled() -> None:
    """Have a click save what it must compile, as after an update, so that only that one click pays.

    The bindings for Excel are loaded before we are, and live in the temporary folder, which gets emptied.
    """
    sys.dont_write_bytecode = False
    for name, module in list(sys.modules.items()):
        if name.startswith(_EXCEL_BINDINGS) and (source := getattr(module, "__file__", None)):
            compileall.compile_file(source, quiet=2)


def _sources() -> Iterator[Path]:
    for folder in (Path(coplan.__file__).parent, Path(__file__).parent, Path(sysconfig.get_path("stdlib"))):
        for parent, children, names in os.walk(folder):
            children[:] = set(children) - _NEVER_LOADED
            yield from (Path(parent, name) for name in names if name.endswith(".py"))
    for package in _required_by("coplan", set()):
        for file in package.files or ():
            if file.suffix == ".py" and _NEVER_LOADED.isdisjoint(file.parts):
                yield Path(str(file.locate()))


def _required_by(name: str, seen: set[str]) -> Iterator[metadata.Distribution]:
    """An installed package and all that it needs, but for its optional extras."""
    if name in seen:
        return
    seen.add(name)
    try:
        package = metadata.distribution(name)
    except metadata.PackageNotFoundError:  # it is for another system
        return
    yield package
    for requirement in package.requires or ():
        if not re.search(r"\bextra\s*==", requirement):
            yield from _required_by(re.split(r"[^\w.-]", requirement)[0].lower(), seen)
