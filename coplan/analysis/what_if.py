"""The best profit for every combination of the values listed for some inputs."""

from __future__ import annotations

import itertools
import math
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from coplan.analysis.figure import Figure, solve_finely
from coplan.analysis.inputs import Variation
from coplan.analysis.processes import Processes
from coplan.analysis.variants import checked, key_of, label_of, variant, variations_of
from coplan.errors import CoplanError, InputError
from coplan.machine import cores
from coplan.model import Model
from coplan.settings import DEFAULT_GAP, DEFAULT_TIME_LIMIT, Settings, settings_for
from coplan.wording import Say, amount, count

if TYPE_CHECKING:
    import pandas as pd

_LEAST_SECONDS = 2.0  # for one run: a few runs left out are better than all of them cut short
_GRACE = 2.0  # seconds, besides a tenth of the time limit, for the last runs to come back
_SHORTFALLS = {
    "time_limit": "met the time limit, which is for the whole study. Allow more time, or list fewer values.",
    "interrupted": "did not finish, as the study was interrupted.",
    "stalled": "stopped short of the gap asked for.",
    "infeasible": "had no plan that meets every limit. Their notes say why.",
    "invalid": "had inputs that do not fit together. Their notes say why.",
    "failed": "failed. Their notes say why.",
}


@dataclass(frozen=True)
class Run(Figure):
    """By product, `average_price` is revenue ÷ sales (None with no sales), and `advertising` is the total spend."""

    values: dict[str, Any] = field(default_factory=dict)
    average_price: dict[str, float | None] = field(default_factory=dict, repr=False)
    advertising: dict[str, float] = field(default_factory=dict, repr=False)

    @property
    def label(self) -> str:
        return "; ".join(map(shown, self.values.values()))

    def to_dict(self) -> dict[str, Any]:
        by_product = {"average_price": self.average_price, "advertising": self.advertising}
        return {"values": self.values} | super().to_dict() | by_product


@dataclass(frozen=True)
class Sweep:
    """The runs, with the last input changing fastest. Iterate over it or index it, as a list."""

    runs: tuple[Run, ...]
    variations: tuple[Variation, ...] = field(repr=False)

    def __iter__(self) -> Iterator[Run]:
        return iter(self.runs)

    def __getitem__(self, number: int) -> Run:
        return self.runs[number]

    def __len__(self) -> int:
        return len(self.runs)

    @property
    def finding(self) -> str:
        """Which run earns most, if that can be told from the gaps."""
        solved = [run for run in self.runs if run.profit is not None]
        if len(solved) < 2:
            return f"{'Only one' if solved else 'No'} run has a plan, so there is nothing to compare."
        best = max(solved, key=lambda run: run.profit or 0.0)
        level, profit = [run for run in solved if not best.beats(run)], amount(best.profit or 0.0)
        if len(level) == len(solved):
            return "No run stands out from the rest by more than the gaps."
        first = next(run for run in level if amount(run.profit or 0.0) == profit)
        ties = f" The gaps do not tell it from {count(len(level) - 1, 'other run')}." if level[1:] else ""
        return f"The highest profit is {profit}, at {self._inputs_of(first)}.{ties}"

    @property
    def warnings(self) -> list[str]:
        """How many runs fell short, for each reason."""
        statuses = Counter(run.status for run in self.runs if run.status != "optimal")
        return [f"{n:,} of {count(len(self), 'what-if run')} {_SHORTFALLS[status]}" for status, n in statuses.items()]

    @property
    def notes(self) -> list[str]:
        """Why each run has no plan, leaving out those that only lacked time."""
        faulty = (run for run in self.runs if run.note and run.status not in ("time_limit", "interrupted"))
        return [f"At {self._inputs_of(run)}: {run.note}" for run in faulty]

    def _inputs_of(self, run: Run) -> str:
        pairs = zip(self.variations, run.values.values(), strict=True)
        return " and ".join(f"{label_of(variation)} = {shown(value)}" for variation, value in pairs)

    def to_list(self) -> list[dict[str, Any]]:
        """As `coplan sweep --json` prints it."""
        return [run.to_dict() for run in self.runs]

    def to_frame(self) -> pd.DataFrame:
        """One row per run: its values and figures, then "average_price:NAME" and "advertising:NAME" by product."""
        import pandas as pd

        def row(run: Run) -> dict[str, Any]:
            tables = (("average_price", run.average_price), ("advertising", run.advertising))
            by_product = {f"{what}:{name}": value for what, table in tables for name, value in table.items()}
            return run.values | Figure.to_dict(run) | by_product

        return pd.DataFrame(map(row, self.runs))


def shown(value: Any) -> str:
    """A value of an input, as a planner would type it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,.12g}" if isinstance(value, int | float) else "blank" if value is None else value


def sweep(
    model: Model,
    vary: Mapping[str, Iterable[Any]],
    gap: float = DEFAULT_GAP,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    solver: str = "HiGHS",
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Say | None = None,
) -> Sweep:
    """Solve the model for every combination in `vary`, such as {"capacity": [30, 40], "unit_cost:A": ["+10%"]}.

    `time_limit` is for the whole study, and `progress` is called with a line of text. `workers` runs are under way
    at once (by default one per core), in processes of their own or on any `executor`, which is left open.
    A run without a plan says why in its note, and Ctrl-C keeps the runs that have finished.
    """
    if not isinstance(vary, Mapping):
        raise InputError('Give the inputs to vary as a dictionary, such as {"capacity": [30, 40]}.')
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise InputError(f"workers is {workers!r}. Give a whole number of 1 or more.")
    settings = settings_for("An analysis", model, gap, time_limit, solver)
    return sweep_with(model, variations_of(vary.items()), settings, progress, executor, workers)


def sweep_with(
    model: Model,
    variations: Sequence[Variation],
    settings: Settings,
    progress: Say | None,
    executor: Executor | None = None,
    workers: int | None = None,
) -> Sweep:
    variations = checked(model, variations)
    combinations = list(itertools.product(*(variation.values for variation in variations)))
    study = _Study(model, variations, combinations, settings, min(workers or cores(), len(combinations)))
    with ExitStack() as stack:
        missing = "time_limit"
        try:
            study.run(executor or stack.enter_context(Processes(study.workers)), progress)
        except KeyboardInterrupt:
            missing = "interrupted"
        finally:
            for future in study.under_way:
                future.cancel()
    keys = list(map(key_of, variations))
    runs = (
        replace(study.done.get(n) or _as_run(Figure.not_reached(missing)), values=dict(zip(keys, values, strict=True)))
        for n, values in enumerate(combinations)
    )
    return Sweep(tuple(runs), tuple(variations))


@dataclass
class _Study:
    """A run starts when a worker is free, with an equal share of the time then left, so clocks need not agree."""

    model: Model
    variations: Sequence[Variation]
    combinations: list[tuple[Any, ...]]
    settings: Settings
    workers: int
    under_way: dict[Future[Run], int] = field(default_factory=dict)
    done: dict[int, Run] = field(default_factory=dict)

    def run(self, executor: Executor, progress: Say | None) -> None:
        limit, total = self.settings.time_limit, len(self.combinations)
        start, started, said = time.monotonic(), 0, ""
        while (left := limit - (time.monotonic() - start)) > -_GRACE - limit / 10:
            while left > 0 and started < total and len(self.under_way) < self.workers:
                seconds = max(left / math.ceil((total - len(self.done)) / self.workers), min(left, _LEAST_SECONDS))
                task = (self.model, self.variations, self.combinations[started], self.settings, seconds)
                self.under_way[executor.submit(_solve_one, *task)] = started
                started += 1
            if not self.under_way:
                return
            text = f"What if: {len(self.done):,} of {count(total, 'run')} done, {limit - left:.0f} s"
            if progress and text != said:
                progress(said := text)
            # Windows delivers Ctrl-C only between waits.
            for future in wait(self.under_way, timeout=0.2, return_when=FIRST_COMPLETED).done:
                self.done[self.under_way.pop(future)] = _outcome(future)


def _outcome(future: Future[Run]) -> Run:
    try:
        return future.result()
    except Exception as fault:
        return Run("failed", note=f"The run failed: {str(fault) or type(fault).__name__}.")


def _as_run(figure: Figure, **details: Any) -> Run:
    return Run(figure.status, figure.profit, figure.bound, figure.note, **details)


def _solve_one(
    model: Model, variations: Sequence[Variation], values: Sequence[Any], settings: Settings, seconds: float
) -> Run:
    try:
        result = solve_finely(variant(model, variations, values), settings, seconds)
    except CoplanError as error:
        return _as_run(Figure.failure(error))
    plan, names = result.plan, [product.name for product in model.products]
    totals = zip(names, plan.revenue.sum(axis=1).tolist(), plan.sales.sum(axis=1).tolist(), strict=True)
    return _as_run(
        Figure.of(result, settings.gap),
        average_price={name: revenue / sales if sales else None for name, revenue, sales in totals},
        advertising=dict(zip(names, plan.advertising.sum(axis=1).tolist(), strict=True)),
    )
