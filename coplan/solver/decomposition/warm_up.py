"""Has numba compile the decomposition's loops, once for each installation. It takes some seconds.

That is done in a process of its own. So a solve can be stopped meanwhile, and the work is not lost if it is.
"""

import hashlib
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from coplan.machine import start_python
from coplan.solver import tuning
from coplan.solver.record import Record

_FOLDER = Path(__file__).parent
_CACHE = _FOLDER / "__pycache__"  # where numba keeps what it compiles, if it may
_LOOPS = ("compiled.py", "piecewise.py", "product.py", "revenue.py", "columns.py", "envelope.py", "tied_product.py")
_lock = threading.Lock()


@cache
def _marker(state: str) -> Path:
    """A file whose name changes with all that the compiled code depends on. numba itself watches only some of it."""
    numba = find_spec("numba")
    files = [*(_FOLDER / name for name in _LOOPS), Path(str(numba.origin if numba else __file__))]
    stamps = [file.stat().st_mtime for file in files]
    digest = hashlib.sha256(repr(stamps).encode()).hexdigest()[:16]
    return _CACHE / f"loops.{sys.implementation.cache_tag}.{digest}.{state}"


def _done(with_ties: bool) -> Path:
    return _marker("tied.done" if with_ties else "done")


def compile_loops() -> None:
    """Compile now, by running each loop on a tiny model. Those for tied prices come last, as not all models wait."""
    if _done(with_ties=True).exists():
        return
    with suppress(OSError):
        _CACHE.mkdir(exist_ok=True)
        compiled = _CACHE.glob(f"*.py{sys.version_info.major}{sys.version_info.minor}*.nb?")
        markers = _CACHE.glob(f"loops.{sys.implementation.cache_tag}.*.done")
        for stale in () if _done(with_ties=False).exists() else (*compiled, *markers):
            stale.unlink()
    finished = threading.Event()
    pulse = threading.Thread(target=_show_life, args=[finished])
    pulse.start()
    try:
        for with_ties in (False, True):
            _run_each_loop(with_ties)
            with suppress(OSError):
                _done(with_ties).touch()
    finally:
        finished.set()
        pulse.join()


def _show_life(finished: threading.Event) -> None:
    with suppress(OSError):
        while not finished.wait(tuning.COMPILE_PULSE_SECONDS):
            _marker("started").touch()
        _marker("started").unlink()


def _run_each_loop(with_ties: bool) -> None:
    from coplan.model import Model, Product, Resource
    from coplan.model.arrays import Arrays
    from coplan.solver.clock import Clock
    from coplan.solver.decomposition.duals import Relaxation
    from coplan.solver.decomposition.revenue import Revenue
    from coplan.solver.decomposition.tied_plans import TiedPlans
    from coplan.solver.domain import Domain
    from coplan.solver.pricing.bands import Bands

    products = [Product(name, alpha=2, beta=1, price_step=1 if with_ties else None) for name in "AB"]
    domain = Domain(Arrays.of(Model(["1", "2"], products, [Resource(name, 1) for name in "CD"])))
    record = Record(0.0, Clock(tuning.HUGE))
    revenue = Revenue(domain, Bands.whole(domain), 1.0, tuning.ROUGH_SPACING, record.tick)
    if with_ties:
        revenue = revenue.with_tied(TiedPlans.at(domain, domain.low, domain.most_spend, None))
    Relaxation(revenue, record, domain.data.overtime_cost, tuning.FIRST_BOLDNESS).descend(1, 0.0)


def wait_for_loops(record: Record, with_ties: bool, can_do_without: bool) -> bool:
    """Return once the loops are compiled. The wait does not use up the time limit, unless the search can do without.

    In that case it gives up at half the time limit, and returns False.
    """
    clock = record.clock
    search_seconds = min(clock.remaining, tuning.SEARCH_AFTER_COMPILE_SECONDS)
    if not _done(with_ties).exists():
        _start_compiling()
    while _is_compiling() and not _done(with_ties).exists():
        if can_do_without and clock.seconds > clock.time_limit / 2:
            return False
        if not can_do_without:
            clock.time_limit = max(clock.time_limit, clock.seconds + search_seconds)
        time.sleep(tuning.COMPILE_POLL_SECONDS)
        record.tick()
    return True


def _start_compiling() -> None:
    """Where no process can be started or nothing written, numba compiles in this process when first called."""
    with _lock, suppress(OSError):
        if not _is_compiling() and not _done(with_ties=True).exists():
            _CACHE.mkdir(exist_ok=True)
            _marker("started").touch()
            threading.Thread(target=_compile_elsewhere, daemon=True).start()


def _compile_elsewhere() -> None:
    with suppress(OSError):
        start_python(__name__, compile_loops.__name__).wait()
    with suppress(OSError):
        _marker("started").unlink()


def _is_compiling() -> bool:
    with suppress(OSError):
        return time.time() - _marker("started").stat().st_mtime < tuning.LONGEST_SILENCE_SECONDS
    return False
