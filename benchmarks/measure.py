"""One measurement in a process of its own, so that its time and peak memory are its alone."""

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks.models import make_model
from benchmarks.plants import make_plant

Measured = dict[str, Any]


@dataclass(frozen=True)
class Case:
    """A model, and what to ask for. With `gloves`, the model is that of `coplan.gloves` with those arguments."""

    label: str
    gap: float
    seconds: float
    products: int = 0
    periods: int = 0
    seed: int = 0
    features: tuple[str, ...] = ()
    tightness: float = 0.75
    setups: float = 1.0
    gloves: dict[str, Any] | None = None
    plant: bool = False

    def model(self) -> dict[str, Any]:
        if self.plant:
            return make_plant(self.products, self.periods, self.seed, *self.features)
        if self.gloves is None:
            size = self.products, self.periods, self.seed
            return make_model(*size, *self.features, tightness=self.tightness, setups=self.setups)
        from coplan.gloves import gloves
        from coplan.schema import model_to_dict

        return model_to_dict(gloves(**self.gloves))


def measure(task: str, case: Case) -> Measured:
    """The task's figures and `megabytes`, or only `failure`."""
    command = [sys.executable, "-m", "benchmarks.measure", task, json.dumps(asdict(case))]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, cwd=Path(__file__).parents[1], timeout=3 * case.seconds + 300
        )
    except subprocess.TimeoutExpired:
        return {"failure": "ran far past its time limit"}
    if done.returncode:
        return {"failure": (done.stderr.strip().splitlines() or [f"exit status {done.returncode}"])[-1][:80]}
    return json.loads(done.stdout.splitlines()[-1])


def _coplan(case: Case) -> Measured:
    from coplan import solve
    from coplan.schema import model_from_dict

    model = model_from_dict(case.model())
    start = time.perf_counter()
    result = solve(model, case.gap, case.seconds)
    seconds = time.perf_counter() - start
    history = [(step.seconds, step.gap) for step in result.history] + [(seconds, result.gap)]
    figures = {name: getattr(result, name) for name in ("profit", "bound", "iterations")}
    return figures | {"seconds": seconds, "history": history}


def _scip(case: Case) -> Measured:
    from benchmarks.scip import solve_scip

    return asdict(solve_scip(case.model(), case.gap, case.seconds))


def _textbook(case: Case) -> Measured:
    from benchmarks.textbook import solve_textbook

    return solve_textbook(case.model(), case.gap, case.seconds)


def _files(case: Case) -> Measured:
    """Seconds to read a workbook, and to lay out and write its results with the inputs."""
    from coplan import write
    from coplan.schema import model_from_dict
    from coplan.workbook.files import load
    from coplan.workbook.results_file import solve_to_file

    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "plan.xlsx")
        write(model_from_dict(case.model()), source)
        start = time.perf_counter()
        document = load(source)
        read = time.perf_counter() - start
        document = replace(document, settings=replace(document.settings, gap=case.gap, time_limit=case.seconds))
        start = time.perf_counter()
        outcome = solve_to_file(document, source.name, Path(folder, "results.xlsx"))
        return {"read": read, "write": time.perf_counter() - start - outcome.result.seconds}


def _peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil  # comes with Dask

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6


if __name__ == "__main__":
    tasks = {"coplan": _coplan, "scip": _scip, "textbook": _textbook, "files": _files}
    found = tasks[sys.argv[1]](Case(**json.loads(sys.argv[2])))
    print(json.dumps(found | {"megabytes": _peak_megabytes()}))
