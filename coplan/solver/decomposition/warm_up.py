"""Has numba compile the decomposition's loops, once for each installation. It takes some seconds.

That is done in processes of their own. So a solve can be stopped meanwhile, and the work is not lost if it is. The
loops for tied prices have a second process, as not every model need wait for them.
"""

import hashlib
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from coplan.machine import start_python
from coplan.model import Model, Product, Resource
from coplan.model.arrays import Arrays
from coplan.solver import tuning
from coplan.solver.clock import Clock
from coplan.solver.domain import Domain
from coplan.solver.pricing.bands import Bands
from coplan.solver.record import Record

_FOLDER = Path(__file__).parent
_CACHE = _FOLDER / "__pycache__"  # where numba keeps what it compiles, if it may
_SHARED_FILES = ("compiled", "piecewise", "product")
_ENTRIES = {"free": ("product", "revenue", "columns"), "tied": ("tied_product", "envelope")}  # the files of each kind
_lock = threading.Lock()


@cache
def _marker(kind: str, state: str) -> Path:
    """A file whose name changes with all that the compiled code depends on. numba itself watches only some of it."""
    numba = find_spec("numba")
    files = [_FOLDER / f"{name}.py" for name in (*_SHARED_FILES, *_ENTRIES[kind])]
    stamps = [file.stat().st_mtime for file in (*files, Path(str(numba.origin if numba else __file__)))]
    digest = hashlib.sha256(repr(stamps).encode()).hexdigest()[:16]
    return _CACHE / f"loops.{kind}.{sys.implementation.cache_tag}.{digest}.{state}"


def compile_loops() -> None:
    """Compile now, and return when it is done."""
    _start_compiling("tied")
    _compile_free()
    while _is_compiling("tied"):
        time.sleep(tuning.COMPILE_POLL_SECONDS)
    _compile_tied()  # in case no process could be started


def _compile_free() -> None:
    _compile("free", _run_free_loops)


def _compile_tied() -> None:
    _compile("tied", _run_tied_loops)


def _compile(kind: str, run_loops: Callable[[], None]) -> None:
    if _marker(kind, "done").exists():
        return
    with suppress(OSError):
        _CACHE.mkdir(exist_ok=True)
        python = f"py{sys.version_info.major}{sys.version_info.minor}"
        patterns = [f"{name}.*.{python}*.nb?" for name in _ENTRIES[kind]]
        for pattern in (*patterns, f"loops.{kind}.{sys.implementation.cache_tag}.*.done"):
            for stale in _CACHE.glob(pattern):
                stale.unlink()
    finished = threading.Event()
    pulse = threading.Thread(target=_show_life, args=[kind, finished])
    pulse.start()
    try:
        run_loops()
        with suppress(OSError):
            _marker(kind, "done").touch()
    finally:
        finished.set()
        pulse.join()


def _show_life(kind: str, finished: threading.Event) -> None:
    with suppress(OSError):
        while not finished.wait(tuning.COMPILE_PULSE_SECONDS):
            _marker(kind, "started").touch()
        _marker(kind, "started").unlink()


def _tiny_domain(price_step: float | None) -> Domain:
    products = [Product(name, alpha=2, beta=1, price_step=price_step) for name in "AB"]
    return Domain(Arrays.of(Model(["1", "2"], products, [Resource(name, 1) for name in "CD"])))


def _run_free_loops() -> None:
    from coplan.solver.decomposition.duals import Relaxation  # these load numba
    from coplan.solver.decomposition.revenue import Revenue

    domain, record = _tiny_domain(None), Record(0.0, Clock(tuning.HUGE))
    revenue = Revenue(domain, Bands.whole(domain), 1.0, tuning.ROUGH_SPACING, record.tick)
    Relaxation(revenue, record, domain.data.overtime_cost, tuning.FIRST_BOLDNESS).descend(1, 0.0)


def _run_tied_loops() -> None:
    from coplan.solver.decomposition.plans import ProductPlans
    from coplan.solver.decomposition.revenue import Revenue
    from coplan.solver.decomposition.tied_plans import TiedPlans

    domain, record = _tiny_domain(1.0), Record(0.0, Clock(tuning.HUGE))
    plans = ProductPlans(Revenue(domain, Bands.whole(domain), None, tuning.ROUGH_SPACING, record.tick), record)
    TiedPlans.at(domain, domain.low, domain.most_spend, None).plan(domain.ties.products, plans.stages, plans.steps)


def wait_for_loops(record: Record, with_ties: bool, can_do_without: bool) -> bool:
    """Return once the loops are compiled. The wait does not use up the time limit, unless the search can do without.

    In that case it gives up at half the time limit, and returns False.
    """
    clock = record.clock
    search_seconds = min(clock.remaining, tuning.SEARCH_AFTER_COMPILE_SECONDS)
    for kind in _ENTRIES:
        _start_compiling(kind)
    while _is_compiling("free") or (with_ties and _is_compiling("tied")):
        if can_do_without and clock.seconds > clock.time_limit / 2:
            return False
        if not can_do_without:
            clock.time_limit = max(clock.time_limit, clock.seconds + search_seconds)
        time.sleep(tuning.COMPILE_POLL_SECONDS)
        record.tick()
    return True


def _start_compiling(kind: str) -> None:
    """Where no process can be started or nothing written, numba compiles in this process when first called."""
    with _lock, suppress(OSError):
        if not _marker(kind, "done").exists() and not _is_compiling(kind):
            _CACHE.mkdir(exist_ok=True)
            _marker(kind, "started").touch()
            threading.Thread(target=_compile_elsewhere, args=[kind], daemon=True).start()


def _compile_elsewhere(kind: str) -> None:
    with suppress(OSError):
        start_python(__name__, {"free": _compile_free, "tied": _compile_tied}[kind].__name__).wait()
    with suppress(OSError):
        _marker(kind, "started").unlink()


def _is_compiling(kind: str) -> bool:
    with suppress(OSError):
        is_alive = time.time() - _marker(kind, "started").stat().st_mtime < tuning.LONGEST_SILENCE_SECONDS
        return is_alive and not _marker(kind, "done").exists()
    return False
