"""An executor whose worker processes start from this module alone.

multiprocessing's workers import the caller's main script again, which repeats the study in a script with no main
guard, and they open console windows under Excel. These do neither, write nothing to the console, do not see Ctrl-C,
and can be stopped at once. One that dies loses only the call that it was making.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from coplan.machine import start_python


class Processes(ThreadPoolExecutor):
    """Each thread hands its calls to a process of its own. Shutting down ends the calls that are under way."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self._children: dict[int, subprocess.Popen[bytes]] = {}
        self._starting, self._closed = threading.Lock(), False

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, function, args, kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        with self._starting:
            self._closed = True
            for child in self._children.values():
                child.kill()
        super().shutdown(wait, cancel_futures=cancel_futures)
        while self._children:
            _end(self._children.popitem()[1])

    def _call(self, function: Callable[..., Any], args: Any, kwargs: Any) -> Any:
        thread = threading.get_ident()
        with self._starting, suppress(OSError):
            if self._closed:
                raise RuntimeError("the study has ended")
            if thread not in self._children and sys.executable:
                self._children[thread] = start_python(__name__, "serve", subprocess.PIPE)
        if (child := self._children.get(thread)) is None:  # this computer lets us start no process
            return function(*args, **kwargs)
        assert child.stdin and child.stdout
        try:
            pickle.dump((function, args, kwargs), child.stdin)
            child.stdin.flush()
            value, fault = pickle.load(child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._starting:
                _end(self._children.pop(thread))
            raise RuntimeError("its process ended, perhaps for want of memory") from None
        if fault:
            raise RuntimeError(fault)
        return value


def _end(child: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), child:
        child.kill()


def serve() -> None:
    """Answer calls until the parent closes the pipe or goes. What a solver prints must not mix with the answers."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    with suppress(EOFError, OSError):
        while True:
            function, args, kwargs = pickle.load(sys.stdin.buffer)
            answer: tuple[Any, str | None]
            try:
                answer = function(*args, **kwargs), None
            except Exception as fault:
                answer = None, f"{type(fault).__name__}: {fault}"
            pickle.dump(answer, answers)
            answers.flush()
