"""Worker processes that die, print, hang or cannot start."""

import os
import subprocess
import time

import pytest

from coplan.analysis.processes import Processes


def test_a_worker_that_dies_or_fails_loses_one_call():
    with Processes(1) as pool:
        first = pool.submit(os.getpid).result()
        with pytest.raises(RuntimeError, match="process ended"):
            pool.submit(os._exit, 1).result()
        with pytest.raises(RuntimeError, match="ZeroDivisionError"):
            pool.submit(divmod, 1, 0).result()
        assert pool.submit(os.getpid).result() not in (first, os.getpid())


def test_what_a_worker_prints_goes_nowhere(capfd):
    with Processes(1) as pool:
        assert [pool.submit(os.write, stream, b"log\n").result() for stream in (1, 2)] == [4, 4]
    assert capfd.readouterr() == ("", "")


def test_shutting_down_ends_a_call_that_is_under_way():
    with Processes(1) as pool:
        pool.submit(int).result()
        endless = pool.submit(time.sleep, 3600)
    assert endless.cancelled() or endless.exception()


def test_calls_run_here_where_no_process_may_start(monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(subprocess, "Popen", refuse)
    with Processes(1) as pool:
        assert pool.submit(os.getpid).result() == os.getpid()
