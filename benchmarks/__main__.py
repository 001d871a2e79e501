"""Run coplan and SCIP side by side on seeded models, one process at a time, and print Markdown tables.

SCIP gets the formulation in benchmarks/scip.py and the same gap to reach. Its time leaves out building the program;
coplan's is that of the whole call to `solve`. Both gaps are (bound − profit) / max(|bound|, |profit|).
"""

import argparse
import io
import math
import os
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from importlib.metadata import version

from benchmarks.measure import Case, Measured, measure
from coplan.solver.decomposition.warm_up import compile_loops

Row = list[str]
Table = Iterator[Row]  # the header first

SIZES = (
    Case("5 × 12", 0.006, 20, 5, 12),
    Case("20 × 12", 0.002, 10, 20, 12),
    Case("100 × 26", 0.001, 3, 100, 26),
    Case("1,000 × 52", 0.0005, 15, 1000, 52),
    Case("100 × 26, advertising", 0.0025, 10, 100, 26, features=("advertising",)),
    Case("100 × 26, constant prices", 0.005, 15, 100, 26, features=("constant",)),
    Case("100 × 26, factory", 0.005, 20, 100, 26, features=("factory",)),
)
HARD = tuple(Case(f"{products} × 12", 0.001, 10, products, 12) for products in (5, 6, 8, 10))
CONDITIONS = tuple(
    Case(f"20 × 12, {capacity} capacity, {cost} setups", 0.001, 10, 20, 12, tightness=tightness, setups=setups)
    for capacity, tightness in (("loose", 1.2), ("tight", 0.45))
    for cost, setups in (("cheap", 0.25), ("dear", 4.0))
)
GROWTH = tuple(Case(f"{products:,} × 52", 0.0005, 300, products, 52) for products in (100, 1000, 10_000))
PLANTS = tuple(
    Case(", ".join([f"{products:,} × {weeks}", *features]), 0.001, 30, products, weeks, features=features, plant=True)
    for products, weeks, features in (
        (12, 12, ("lots", "storage", "contracts")),
        (12, 12, ("constant", "contracts")),
        (40, 26, ()),
        (40, 26, ("packing", "lots", "storage")),
        (40, 26, ("constant", "lots", "storage", "contracts", "served")),
        (200, 52, ("lots", "storage", "contracts")),
        (200, 52, ("packing", "advertising", "lots", "storage")),
    )
)
PRODUCTION = tuple(
    Case(", ".join([f"{products} × {weeks}", *features]), 0.001, 30, products, weeks, features=features, plant=True)
    for products, weeks in ((40, 26), (200, 52))
    for features in (("batches", "storage"), ("backlog", "safety", "lead", "lots"))
)
PRICES = tuple(
    Case(", ".join([f"{products} × {weeks}", *features]), 0.001, 30, products, weeks, features=features, plant=True)
    for products, weeks in ((40, 26), (200, 52))
    for features in (
        ("steps",),
        ("cents",),
        ("steps", "reviews", "limit"),
        ("changes", "limit"),
        ("steps", "reviews", "index"),
        ("families",),
        ("families", "steps", "reviews"),
    )
)
LARGEST_PLANT = Case(
    "1,000 × 52, lots, storage, packing", 0.01, 60, 1000, 52, 0, ("lots", "storage", "packing"), plant=True
)
GLOVES: dict[str, dict[str, object]] = {
    "dynamic prices": {},
    "advertising": {"ad_budget": 2},
    "constant prices": {"pricing": "constant"},
}


def gap_of(run: Measured) -> float:
    profit, bound = run.get("profit"), run.get("bound", math.inf)
    if profit is None or math.isinf(bound):
        return math.inf
    return (bound - profit) / max(abs(bound), abs(profit)) if bound > profit else 0.0


def figures(run: Measured) -> Row:
    """Seconds, profit, gap and peak memory."""
    if "failure" in run:
        return [f"failed: {run['failure']}", "", "", ""]
    profit = "no plan" if run["profit"] is None else f"{run['profit']:,.2f}"
    gap = "" if math.isinf(gap_of(run)) else f"{gap_of(run):.3%}"
    return [f"{run['seconds']:.2f}", profit, gap, f"{run['megabytes']:,.0f}"]


def overtaking(ours: Measured, theirs: Measured) -> Row:
    """When coplan first had a plan and a gap as small as SCIP's last, and how many times sooner than SCIP that is."""
    if "failure" in ours or "failure" in theirs:
        return ["", ""]
    times = [seconds for seconds, gap in ours["history"] if gap <= gap_of(theirs) and math.isfinite(gap)]
    return [f"{times[0]:.3f}", f"{theirs['seconds'] / times[0]:,.1f}"] if times else ["not reached", ""]


def seeded(cases: Iterable[Case], args: argparse.Namespace) -> Iterator[Case]:
    return (replace(case, seed=seed) for case in cases for seed in args.seeds)


def side_by_side(cases: Sequence[Case]) -> Callable[[argparse.Namespace], Table]:
    def table(args: argparse.Namespace) -> Table:
        ours, theirs = ([f"{name} s", "Profit", "Gap", "MB"] for name in ("coplan", "SCIP"))
        yield [
            "Model",
            "Seed",
            "Asked",
            *ours,
            *([*theirs, "s to SCIP's gap", "× sooner"] if args.scip_seconds else []),
        ]
        for case in seeded(cases, args):
            run = measure("coplan", case)
            row = [case.label, str(case.seed), f"{100 * case.gap:g}% in {case.seconds:g} s", *figures(run)]
            if args.scip_seconds:
                rival = measure("scip", replace(case, seconds=args.scip_seconds))
                row += figures(rival) + overtaking(run, rival)
            yield row

    return table


def behind(ours: Measured, theirs: Measured) -> str:
    """By how much a rival's plan earns less than coplan's."""
    if "failure" in theirs or theirs["profit"] is None:
        return "no plan"
    return "" if "failure" in ours else f"{(ours['profit'] - theirs['profit']) / abs(ours['profit']):.3%}"


def reached(run: Measured, gap: float) -> str:
    return next((f"{seconds:.1f}" for seconds, so_far in run.get("history", ()) if so_far <= gap), "–")


def plants(args: argparse.Namespace) -> Table:
    """The rivals have as long as coplan, or SCIP's limit if that is less."""
    rivals = {"textbook": "Textbook MILP behind by", "scip": "SCIP behind by"} if args.scip_seconds else {}
    yield ["Plant", "Seed", "s", "Profit", "Gap", "MB", "s to 3%", "s to 0.5%", *rivals.values()]
    for case in seeded(PLANTS, args):
        run = measure("coplan", case)
        row = [case.label, str(case.seed), *figures(run), reached(run, 0.03), reached(run, 0.005)]
        limited = replace(case, seconds=min(case.seconds, args.scip_seconds))
        yield row + [behind(run, measure(rival, limited)) for rival in rivals]


def alone(cases: Sequence[Case]) -> Callable[[argparse.Namespace], Table]:
    """Without SCIP."""
    return lambda args: side_by_side(cases)(argparse.Namespace(seeds=args.seeds, scip_seconds=0))


def gloves(args: argparse.Namespace) -> Table:
    """Every scenario and capacity at a gap of 0.01%, as the median and the worst."""

    def spread(runs: list[Measured], name: str, shape: str = ".2f") -> str:
        values = [run.get(name, math.inf) for run in runs]
        return f"{statistics.median(values):{shape}} / {max(values):{shape}}" if values else ""

    yield ["Cases", "coplan s, median / worst", "Iterations", "Worst gap", "SCIP s", "Worst gap", "coplan no slower in"]
    for label, settings in GLOVES.items():
        ours, theirs = [], []
        for scenario in (1, 2, 3, 4):
            for capacity in args.capacities:
                case = Case(label, 1e-4, 30, gloves={"scenario": scenario, "capacity": capacity, **settings})
                ours.append(measure("coplan", case))
                theirs += [measure("scip", replace(case, seconds=args.scip_seconds))] if args.scip_seconds else []
        wins = sum(a.get("seconds", math.inf) <= b.get("seconds", 0) for a, b in zip(ours, theirs, strict=False))
        worst = [f"{max(map(gap_of, runs)):.4%}" if runs else "" for runs in (ours, theirs)]
        row = [spread(ours, "seconds"), spread(ours, "iterations", "g"), worst[0], spread(theirs, "seconds"), worst[1]]
        yield [f"{len(ours)}, {label}", *row, f"{wins} of {len(theirs)}" if theirs else ""]


def files(args: argparse.Namespace) -> Table:
    yield ["Task", "Seconds", "MB"]
    run = measure("files", Case("", 0.01, 15, 1000, 52, args.seeds[0]))
    if "failure" in run:
        yield ["A 1,000 × 52 workbook", f"failed: {run['failure']}", ""]
    else:
        yield ["Read a 1,000 × 52 workbook", f"{run['read']:.2f}", ""]
        yield ["Write its results", f"{run['write']:.2f}", f"{run['megabytes']:,.0f}"]
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "coplan", "--help"], capture_output=True, check=True)
        times.append(time.perf_counter() - start)
    yield ["`coplan --help`, median of 5", f"{statistics.median(times):.2f}", ""]


SUITES: dict[str, tuple[str, Callable[[argparse.Namespace], Table]]] = {
    "plants": ("Plants, at the default 0.1% in 30 s", plants),
    "production": ("Plants under the rules of production", alone(PRODUCTION)),
    "prices": ("Plants under the rules of prices, and with cross effects", alone(PRICES)),
    "largest": ("A very large plant", alone([LARGEST_PLANT])),
    "sizes": ("Catalogues, products × periods", side_by_side(SIZES)),
    "hard": ("Small, hard models", side_by_side(HARD)),
    "conditions": ("Loose and tight capacity, cheap and dear setups", side_by_side(CONDITIONS)),
    "growth": ("Growth with the number of products", alone(GROWTH)),
    "gloves": ("The glove cases at a gap of 0.01%", gloves),
    "files": ("Workbooks and start-up", files),
}


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"{', '.join(SUITES)} (default: all)")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1], metavar="N", help="of the models (default: 1)")
    scip = "SCIP's time limit; 0 leaves SCIP out (default: 60)"
    parser.add_argument("--scip-seconds", type=float, default=60, metavar="S", help=scip)
    capacities = "of the glove cases (default: 30 40 50 60 70)"
    parser.add_argument("--capacities", type=float, nargs="+", default=range(30, 71, 10), metavar="B", help=capacities)
    args = parser.parse_args(argv)
    if unknown := [name for name in args.suites if name not in SUITES]:
        parser.error(f"there is no suite {unknown[0]}. Choose from {', '.join(SUITES)}.")
    versions = ", ".join(f"{name} {version(name)}" for name in ("coplan", "highspy", "numpy", "pyscipopt"))
    machine = f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores"
    compile_loops()  # so that no measurement pays for it
    print(f"{machine}; Python {platform.python_version()}, {versions}. SCIP has {args.scip_seconds:g} s.")
    for name in args.suites or SUITES:
        title, table = SUITES[name]
        print(f"\n### {title}\n")
        for number, row in enumerate(table(args)):
            print(f"| {' | '.join(row)} |" + ("" if number else "\n|---|" + "--:|" * (len(row) - 1)), flush=True)


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    main()
