"""What dynamic prices, advertising and coordination are each worth."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from coplan.analysis.baselines import (
    at_todays_prices,
    has_todays_price,
    marketing_prices,
    uncoordinated,
    without_advertising,
)
from coplan.analysis.figure import Figure, solve_finely
from coplan.errors import CoplanError, InfeasibleError
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.model.locks import NEAR
from coplan.result import Progress, Result
from coplan.settings import DEFAULT_GAP, DEFAULT_TIME_LIMIT, Settings, settings_for
from coplan.wording import Say, amount, count, decimals, progress_text, round_up

if TYPE_CHECKING:
    import pandas as pd

LABELS = {
    "dynamic": "Dynamic prices",
    "constant": "Constant prices",
    "no_advertising": "No advertising",
    "uncoordinated": "Uncoordinated",
    "today": "Today's prices, best production",
}
_WORTH = {  # of not following a strategy
    "constant": "changing prices from period to period",
    "no_advertising": "advertising",
    "uncoordinated": "planning prices and production together",
    "today": "moving from today's prices",
}


@dataclass(frozen=True, eq=False)
class Comparison(Mapping[str, Figure]):
    """A `Figure` under each of "dynamic", "constant", "no_advertising", "uncoordinated" and, if given, "today".

    `findings` has a sentence on what is gained over each strategy but the first. `pricing` is the model's own.
    """

    figures: dict[str, Figure]
    findings: dict[str, str]
    pricing: str

    def __getitem__(self, strategy: str) -> Figure:
        return self.figures[strategy]

    def __iter__(self) -> Iterator[str]:
        return iter(self.figures)

    def __len__(self) -> int:
        return len(self.figures)

    def label(self, strategy: str) -> str:
        return LABELS[strategy] + " (your plan)" * (strategy == self.pricing)

    @property
    def notes(self) -> list[str]:
        return [f"{LABELS[name]}: {figure.note}" for name, figure in self.items() if figure.note]

    def rival_of(self, strategy: str) -> Figure:
        """What a strategy is measured against: the model's own plan, or dynamic prices for constant ones."""
        return self["dynamic" if strategy == "constant" else self.pricing]

    def to_dict(self) -> dict[str, Any]:
        """As `coplan compare --json` prints it."""
        return {name: figure.to_dict() | {"finding": self.findings.get(name)} for name, figure in self.items()}

    def to_frame(self) -> pd.DataFrame:
        """One row per strategy."""
        import pandas as pd

        return pd.DataFrame({"strategy": name} | row for name, row in self.to_dict().items())


def compare(
    model: Model,
    gap: float = DEFAULT_GAP,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    solver: str = "HiGHS",
    progress: Say | None = None,
) -> Comparison:
    """Solve the model with dynamic prices, constant prices, no advertising, the uncoordinated way and today's prices.

    `time_limit` is for all of them together, and `progress` is called with a line of text. A strategy without a plan
    says why in its note. Only if the model itself has none is that an error.
    """
    return compare_with(model, settings_for("An analysis", model, gap, time_limit, solver), progress)


def compare_with(model: Model, settings: Settings, progress: Say | None, solved: Result | None = None) -> Comparison:
    """`solved` is the model's own result, if that is already known."""
    strategies = [name for name in LABELS if name != "today" or any(map(has_todays_price, model.products))]
    advertised = bool(Arrays.of(model).ad_effect.any())
    others = [name for name in strategies if name != model.pricing and (advertised or name != "no_advertising")]
    study = _Study(model, settings, progress, runs=len(others) + (solved is None))
    own = solved or study.solve(model.pricing, model)
    figures: dict[str, Figure] = {model.pricing: Figure.of(own, settings.gap)}
    for name in sorted(others, key=lambda name: name != "uncoordinated"):  # the quickest first: the rest get its time
        figures[name] = study.figure(name, own, stopped=any(f.status == "interrupted" for f in figures.values()))
    _share_plans(model, figures, settings.gap)
    if solved and (best := figures[model.pricing].profit) and amount(best) != amount(solved.profit):
        note = f"The comparison found a better plan than the {amount(solved.profit)} on Summary. Try a smaller gap."
        figures[model.pricing] = replace(figures[model.pricing], note=note)
    found = Comparison({name: figures.get(name, figures[model.pricing]) for name in strategies}, {}, model.pricing)
    findings = {name: _finding(name, found.rival_of(name), found[name]) for name in strategies if name in _WORTH}
    if not advertised:
        findings["no_advertising"] = "This plan has no advertising. To test some, enter a budget and its effect (δ)."
    elif not np.isnan(own.plan.data.locked_advertising).any():
        findings["no_advertising"] = "All advertising is locked. To see what it is worth, clear the locks."
    return replace(found, findings=findings)


class _Study:
    """Shares the time that is left among the runs that are left."""

    def __init__(self, model: Model, settings: Settings, progress: Say | None, runs: int) -> None:
        self.model, self.settings, self.progress, self.runs = model, settings, progress, runs
        self.deadline = time.monotonic() + settings.time_limit

    def solve(self, strategy: str, model: Model) -> Result:
        def report(state: Progress) -> None:
            if self.progress:
                self.progress(f"Comparing: {LABELS[strategy].lower()}. {progress_text(state)}")

        seconds = max((self.deadline - time.monotonic()) / max(self.runs, 1), 0.01 * self.settings.time_limit)
        result = solve_finely(model, self.settings, seconds, report)
        self.runs -= 1
        return result

    def figure(self, strategy: str, own: Result, stopped: bool) -> Figure:
        model = self.model
        if stopped:
            return Figure.not_reached("interrupted")
        try:
            if strategy == "uncoordinated":
                budget = float(own.plan.advertising.sum()) if model.ad_budget == "unlimited" else model.ad_budget
                return self._at_given_prices(strategy, *uncoordinated(model, budget))
            if strategy == "today":
                free = sum(not has_todays_price(p) and p.demand != "fixed" for p in model.products)
                note = f"The best prices are used for the {count(free, 'product')} with no price today." * bool(free)
                note += " Locked prices are kept." * _has_locked_prices(model)
                return self._at_given_prices(strategy, at_todays_prices(model), note=note)
            if strategy == "no_advertising":
                locked = float(np.nansum(own.plan.data.locked_advertising))
                kept = f"The locked advertising ({amount(locked)}) is still spent." if locked else None
                return Figure.of(self.solve(strategy, without_advertising(model)), self.settings.gap, note=kept)
            return self._with_pricing(strategy)
        except CoplanError as error:
            self.runs -= 1
            return Figure.failure(error)
        except KeyboardInterrupt:
            return Figure.not_reached("interrupted")

    def _with_pricing(self, strategy: str) -> Figure:
        """A product with one price for all periods must keep to the one that is locked in any of them."""
        change: dict[str, Any] = {"pricing": strategy}
        model, note = replace(self.model, **change), None
        if strategy == "constant" and _has_locked_prices(model):
            note = "A product with a locked price keeps it in every period."
            data = Arrays.of(model)
            lowest, highest = (pick.reduce(data.locked_price, axis=1) for pick in (np.fmin, np.fmax))
            for j in np.flatnonzero(data.constant & (lowest < highest * (1 - NEAR)))[:1]:
                name = model.products[j].name
                raise InfeasibleError(f"The locked prices of {name} differ, so it can have no constant price.")
        return Figure.of(self.solve(strategy, model), self.settings.gap, note=note)

    def _at_given_prices(self, strategy: str, model: Model, paid: float = 0.0, note: str = "") -> Figure:
        """Prices set without regard to capacity may bring more demand than can be served."""
        try:
            result = self.solve(strategy, model)
        except InfeasibleError:
            if model.allow_lost_sales:
                raise
            result = self.solve(strategy, replace(model, allow_lost_sales=True))
            note += " Not all demand can be served at these prices, so this loses sales, which your plan may not."
        return Figure.of(result, self.settings.gap, paid, note.strip() or None)


def _has_locked_prices(model: Model) -> bool:
    priced = [product.demand != "fixed" for product in model.products]
    return not np.isnan(Arrays.of(model).locked_price[priced]).all()


def _share_plans(model: Model, figures: dict[str, Figure], gap: float) -> None:
    """A plan under tighter rules is one under looser rules too, and a bound under the looser holds for the tighter."""
    pairs = [("no_advertising", model.pricing)]
    if not figures["uncoordinated"].note:
        flat = not np.ptp(marketing_prices(Arrays.of(model)), axis=1).any()
        pairs.append(("uncoordinated", "constant" if flat else model.pricing))
    for tighter, looser in [*pairs, ("constant", "dynamic")]:
        inner, outer = figures.get(tighter), figures[looser]
        if inner is None or inner.profit is None or outer.profit is None:
            continue
        bound = None if outer.bound is None else max(outer.bound, inner.profit)
        bounds = [known for known in (inner.bound, bound) if known is not None]
        figures[tighter] = inner.improved(inner.profit, min(bounds, default=None), gap)
        figures[looser] = outer.improved(max(outer.profit, inner.profit), bound, gap)


def _finding(strategy: str, plan: Figure, other: Figure) -> str:
    """What `plan` gains over `other`, which follows the strategy."""
    what = _WORTH[strategy]
    if plan.profit is None or other.profit is None:
        if plan.profit is not None and other.status == "infeasible":
            return f"Without {what}, no plan meets every limit."
        return f"The worth of {what} is not known, as there is no plan to compare."
    change, places = plan.profit - other.profit, _places(plan.profit, other.profit)
    share = f" ({abs(change) / other.profit:.2%})" if other.profit > 0 and abs(change) > 5e-5 * other.profit else ""
    doubt = max(plan.room, other.room)
    if not np.isfinite(doubt):
        return f"The worth of {what} is not known, as the search stopped before it had a proof. Allow more time."
    size = amount(abs(change), places) + share + f", give or take {round_up(doubt):,f}" * (doubt > 10.0**-places)
    if plan.beats(other):
        return f"{what.capitalize()} is worth {size}."
    if other.beats(plan):
        return f"{LABELS[strategy]} earns more, by {size}, but only by breaking a limit that your plan keeps to."
    most = f"{round_up(max(change + plan.room, 10.0 ** -decimals(plan.profit))):,f}"
    if plan.status == other.status == "optimal":
        return f"No gain shows from {what}. Within the gaps, any gain is below {most}."
    return f"The worth of {what} is hidden by the gaps. It is below {most}; more time may settle it."


def _places(first: float, second: float) -> int:
    """Those of the profits, or more if the difference would show as 0."""
    places = decimals(max(abs(first), abs(second)))
    return places if round(first - second, places) else decimals(first - second)
