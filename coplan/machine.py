"""What this computer has to work with: its cores, and other processes of this Python."""

import os
import subprocess
import sys
from pathlib import Path

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start_python(module: str, function: str, pipes: int = subprocess.DEVNULL) -> "subprocess.Popen[bytes]":
    """Call a function in a new process, which opens no window, writes to no console and does not see Ctrl-C."""
    home = Path(__file__).parents[1]
    paths = [*(path for path in sys.path if isinstance(path, str) and path), str(home)]
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {module} import {function}; {function}()"],
        stdin=pipes,
        stdout=pipes,
        stderr=subprocess.DEVNULL,
        env=_ONE_THREAD | dict(os.environ) | {"PYTHONPATH": os.pathsep.join(paths)},
        start_new_session=True,  # ignored on Windows, where a console of its own keeps Ctrl-C away
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
