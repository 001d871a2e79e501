"""Starting Python as xlwings' macro does, so that the doctor can try a click without the button."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xl_addin.log import log

REPLY_FILE = "COPLAN_REPLY_FILE"  # set in the environment, it has a click answer in that file and show no message box
_CALL = "import xl_addin;xl_addin.main()"
_SECONDS = 180
# os._exit skips xlwings' parting words, which on Windows kill idle Excels. A failed import must skip them too.
_LOAD_A_CLICK = """
import os, traceback
try:
    import coplan, xl_addin.button, xl_addin.optimize
    print(coplan.__version__, flush=True)
except BaseException:
    traceback.print_exc()
os._exit(0)
"""


@dataclass(frozen=True)
class Caller:
    """What the macro tells Python. With no `book`, Python only loads coplan and answers."""

    interpreter: str
    addin: str
    book: str = ""
    window: int = 0


def release_found_by(interpreter: str) -> str:
    """The release of coplan that this Python loads for a click; blank if it cannot."""
    command = [interpreter, "-c", _LOAD_A_CLICK]
    done = subprocess.run(command, cwd=Path(interpreter).parent, capture_output=True, timeout=_SECONDS)
    if done.stderr:
        log.info("%s wrote %r", interpreter, done.stderr)
    return done.stdout.decode(errors="replace").strip()


def rehearse(caller: Caller) -> dict[str, Any] | None:
    """Run the macro's command line, and return the click's reply. None if the macro would show an error instead."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        reply, errors = Path(folder, "reply.json"), Path(folder, "errors.log")
        environment = os.environ | {REPLY_FILE: str(reply)}
        if sys.platform == "win32":
            command: str | list[str] = windows_command(caller, str(errors))
        else:
            command = ["/bin/sh", "-c", mac_command(caller, str(errors))]
        done = subprocess.run(command, env=environment, capture_output=True, timeout=_SECONDS, cwd=folder)
        written = errors.read_bytes() if errors.exists() else b""
        # Windows goes by the exit status, and Mac by whether anything reached standard error.
        if done.returncode or (written and sys.platform != "win32") or not reply.exists():
            log.error("%s ended with %s, and wrote %r and %r", command, done.returncode, written, done.stderr)
            return None
        return dict(json.loads(reply.read_text("utf-8")))


def windows_command(caller: Caller, errors: str) -> str:
    """As ExecuteWindows builds it, in the add-in's VBA."""
    folder = caller.interpreter.rpartition("\\")[0]
    go_there = f'pushd "{folder}"' if folder.startswith("\\\\") else f'{folder[:2]} & cd "{folder}"'
    paths = _paths(caller).replace("&", "^&").replace("\\", "\\\\")
    code = f'import xlwings.utils;xlwings.utils.prepare_sys_path(\\"{paths}\\"); {_CALL}'
    arguments = f'--wb="{caller.book}" --from_xl=1 --app="Microsoft Excel" --hwnd="{caller.window}"'
    return f'cmd.exe /C {go_there} & "{caller.interpreter}" -B -c "{code}"  {arguments} 2> "{errors}" '


def mac_command(caller: Caller, errors: str) -> str:
    """As xlwings' AppleScript builds it, except that it does not leave Python running in the background."""
    paths = _paths(caller).replace("'", "\\'")
    code = f"import xlwings.utils;xlwings.utils.prepare_sys_path('{paths};');{_CALL} "
    arguments = f'"--wb={caller.book}" "--from_xl=1" "--app=/Applications/Microsoft Excel"'
    python = f'{caller.interpreter} -B -u -W ignore -c "{code}" {arguments} > /dev/null 2>"{errors}"'
    return f"if (. ~/.bash_profile) > /dev/null 2>&1; then . ~/.bash_profile; fi; {python}"


def _paths(caller: Caller) -> str:
    return f"false;{caller.book};{caller.addin};;;;"
