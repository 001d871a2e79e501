"""What dynamic prices, advertising and coordination are each worth, and what the rules of prices cost."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from coplan.analysis.baselines import has_price_rules, has_todays_price
from coplan.analysis.figure import Figure
from coplan.analysis.findings import finding
from coplan.analysis.strategies import LABELS, Strategies
from coplan.analysis.study import Study
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.result import Result
from coplan.settings import DEFAULT_GAP, DEFAULT_TIME_LIMIT, Settings, settings_for
from coplan.wording import Say, amount

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Comparison(Mapping[str, Figure]):
    """A `Figure` under each of "dynamic", "constant", "no_advertising" and "uncoordinated".

    "today", "free_prices" and "stand_alone" follow in a model with today's prices, rules of prices and cross effects.
    `findings` has a sentence on what is gained over each strategy but the first. `pricing` is the model's own.
    """

    figures: dict[str, Figure]
    findings: dict[str, str]
    pricing: str
    result: Result | None = field(default=None, repr=False)  # the model's own, for the warnings about it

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
    """Solve the model with dynamic prices, constant prices, no advertising, and each other strategy that applies.

    `time_limit` is for all of them together, and `progress` is called with a line of text. A strategy without a plan
    says why in its note. Only if the model itself has none is that an error.
    """
    return compare_with(model, settings_for("An analysis", model, gap, time_limit, solver), progress)


def compare_with(model: Model, settings: Settings, progress: Say | None, solved: Result | None = None) -> Comparison:
    """`solved` is the model's own result, if that is already known."""
    data = Arrays.of(model)
    applies = {
        "today": any(map(has_todays_price, model.products)),
        "free_prices": has_price_rules(model),
        "stand_alone": bool(data.crossed.any()),
    }
    names = [name for name in LABELS if applies.get(name, True)]
    advertised = bool(data.ad_effect.any())
    others = [name for name in names if name != model.pricing and (advertised or name != "no_advertising")]
    study = Study(settings, progress, figures=len(others) + 1)
    with study.turn(f"Comparing: {LABELS[model.pricing].lower()}"):
        own = solved or study.solve(model)
    strategies = Strategies(own, study)
    figures: dict[str, Figure] = {model.pricing: Figure.of(own, settings.gap)}
    for name in sorted(others, key=lambda name: name != "uncoordinated"):  # the quickest first: the rest get its time
        figures[name] = strategies.figure(name)
    _share_plans(figures, _nested(figures, model.pricing, strategies.is_marketing_flat), settings.gap)
    if solved and (best := figures[model.pricing].profit) and amount(best) != amount(solved.profit):
        note = f"The comparison found a better plan than the {amount(solved.profit)} on Summary. Try a smaller gap."
        figures[model.pricing] = replace(figures[model.pricing], note=note)
    found = Comparison({name: figures.get(name, figures[model.pricing]) for name in names}, {}, model.pricing, own)
    findings = {name: finding(name, found.rival_of(name), found[name]) for name in names if name != "dynamic"}
    if not advertised:
        findings["no_advertising"] = "This plan has no advertising. To test some, enter a budget and its effect (δ)."
    elif not np.isnan(own.plan.data.locked_advertising).any():
        findings["no_advertising"] = "All advertising is locked. To see what it is worth, clear the locks."
    return replace(found, findings=findings)


def _nested(figures: dict[str, Figure], pricing: str, is_marketing_flat: bool) -> list[tuple[str, str]]:
    """Pairs of strategies in which a plan of the first is one of the second too. A note may tell of a broken rule."""
    pairs = [("no_advertising", pricing)]
    if not figures["uncoordinated"].note:
        pairs.append(("uncoordinated", "constant" if is_marketing_flat else pricing))
    if "stand_alone" in figures and not figures["stand_alone"].note:
        pairs.append(("stand_alone", pricing))
    pairs += [("constant", "dynamic"), (pricing, "free_prices")]
    return [pair for pair in pairs if set(pair) <= set(figures)]


def _share_plans(figures: dict[str, Figure], nested: list[tuple[str, str]], gap: float) -> None:
    """A plan under tighter rules is one under looser rules too, and a bound under the looser holds for the tighter."""
    for tighter, looser in nested:
        inner, outer = figures[tighter], figures[looser]
        if inner.profit is None or outer.profit is None:
            continue
        bound = None if outer.bound is None else max(outer.bound, inner.profit)
        bounds = [known for known in (inner.bound, bound) if known is not None]
        figures[tighter] = inner.improved(inner.profit, min(bounds, default=None), gap)
        figures[looser] = outer.improved(max(outer.profit, inner.profit), bound, gap)
