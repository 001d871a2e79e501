"""Studies: their figures, where they run, and what is kept when something stops."""

import subprocess
import sys
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pytest

import coplan
from coplan import Model, Product, Resource
from coplan.gloves import gloves

# A capacity b below 40 is all sold, at 10 − b/10, and earns b(8 − b/10).
MODEL = Model(["1"], [Product("A", alpha=100, beta=10, unit_cost=2, min_sales=5)], [Resource("Line", 30)])
SCRIPT = """
import coplan
print("started")
model = coplan.Model(["1"], [coplan.Product("A", alpha=100, beta=10, unit_cost=2)], [coplan.Resource("Line", 30)])
print([round(run.profit) for run in coplan.sweep(model, {"capacity": [10, 20]}, workers=2)])
"""


@pytest.fixture
def threads():
    with ThreadPoolExecutor(1) as executor:
        yield {"executor": executor, "workers": 1}


def test_the_glove_budgets_at_the_default_gap():
    """SCIP's optima for the dissertation's Figure 5.6."""
    study = coplan.sweep(gloves(), {"ad_budget": [4, 8, 12, 16, 30]})
    assert [round(run.profit, 3) for run in study] == [273.034, 275.447, 276.373, 276.543, 276.543]
    assert sum(study[0].advertising.values()) == pytest.approx(4)
    assert study.finding == "The highest profit is 276.54, at Advertising budget = 16. " + (
        "The gaps do not tell it from 1 other run."
    )


def test_two_inputs_give_every_combination(threads):
    frame = coplan.sweep(MODEL, {"capacity": [10, 20], "unit_cost:A": ["-50%", 3]}, **threads).to_frame()
    assert frame[["capacity", "unit_cost:A"]].values.tolist() == [[10, "-50%"], [10, 3], [20, "-50%"], [20, 3]]
    assert list(frame.profit) == pytest.approx([80, 60, 140, 100])
    assert list(frame["average_price:A"]) == pytest.approx([9, 9, 8, 8])


def test_a_run_without_a_plan_loses_no_other(threads):
    study = coplan.sweep(MODEL, {"capacity": [1, 10], "min_stock": [0, 2], "max_stock": [1]}, **threads)
    assert [run.status for run in study] == ["infeasible", "invalid", "optimal", "invalid"]
    assert [run.profit for run in study] == [None, None, pytest.approx(70), None]
    assert "Line" in study[0].note and len(study.warnings) == 2


def test_runs_that_earn_the_same_are_no_finding(threads):
    assert coplan.sweep(MODEL, {"capacity": [50, 60]}, **threads).finding.startswith("No run stands out")


def test_ctrl_c_keeps_the_runs_that_finished(threads):
    def press(text):
        if "1 of" in text:
            raise KeyboardInterrupt

    study = coplan.sweep(MODEL, {"capacity": [10, 20, 30]}, progress=press, **threads)
    assert [(run.status, run.profit) for run in study] == [("optimal", pytest.approx(70))] + 2 * [("interrupted", None)]


def test_the_time_limit_ends_a_study_whose_runs_never_come_back(monkeypatch):
    class Stuck(Executor):
        def submit(self, *_):
            futures.append(Future())
            return futures[-1]

    futures = []
    monkeypatch.setattr("coplan.analysis.what_if._GRACE", 0)
    study = coplan.sweep(MODEL, {"capacity": [10, 20, 30]}, time_limit=0.1, executor=Stuck(), workers=2)
    assert [run.status for run in study] == 3 * ["time_limit"]
    assert [future.cancelled() for future in futures] == [True, True]


@pytest.mark.parametrize("how", ["script", "command"])
def test_a_caller_without_a_main_guard_runs_once_and_in_silence(how, tmp_path):
    """Excel starts Python with -c, and on a Mac shows anything on standard error as a failure."""
    (tmp_path / "study.py").write_text(SCRIPT)
    arguments = ["study.py"] if how == "script" else ["-c", SCRIPT]
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, cwd=tmp_path, timeout=120)
    assert (done.stdout.splitlines(), done.stderr) == (["started", "[70, 120]"], "")


def test_a_study_runs_on_a_dask_cluster(tmp_path):
    pytest.importorskip("distributed")
    from dask.distributed import Client, LocalCluster

    private = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    web = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}  # it serves status pages even with no dashboard
    cluster = LocalCluster(n_workers=1, threads_per_worker=1, scheduler_kwargs=web, **private)
    with cluster, Client(cluster) as client:
        study = coplan.sweep(MODEL, {"capacity": [1, 10, 20]}, executor=client.get_executor())
    assert [run.profit for run in study] == [None, pytest.approx(70), pytest.approx(120)]
