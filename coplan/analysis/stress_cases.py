"""What a stress test finds: three figures for each case, and one sentence on whether the gain survives."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from coplan.analysis.figure import Figure
from coplan.analysis.findings import difference
from coplan.analysis.study import ORDERS_CUT, SALES_LOST
from coplan.result import Result
from coplan.wording import amount, amount_down, amount_up, count, decimals, percent_up

if TYPE_CHECKING:
    import pandas as pd

TITLES = {"profit": "Planned prices", "today": "Today's prices", "best": "Had we known"}
GAIN, LOSS, WITHIN_GAPS, NOT_KNOWN = "Gain", "Loss", "Within gaps", "Not known"
_EASINGS = {ORDERS_CUT: "demand falls short of the committed orders", SALES_LOST: "not all demand can be served"}
_SHORT_OF_TIME = ("time_limit", "interrupted")


@dataclass(frozen=True)
class Case:
    """The changes are fractions. `figures` has "profit", "best" and, if the model has today's prices, "today".

    The attributes of those names are the profits alone, and None where there is no plan.
    """

    elasticity: float
    volume: float
    figures: dict[str, Figure] = field(repr=False)
    profit: float | None = field(init=False)
    today: float | None = field(init=False)
    best: float | None = field(init=False)

    def __post_init__(self) -> None:
        for name in TITLES:
            object.__setattr__(self, name, self.figures[name].profit if name in self.figures else None)

    @property
    def label(self) -> str:
        changes = {"elasticity": self.elasticity, "volume": self.volume}
        parts = [f"{name} {change * 100:+.10g}%" for name, change in changes.items() if change]
        return ", ".join(parts).capitalize() or "As planned"

    @property
    def verdict(self) -> str:
        """On the planned prices against today's."""
        if self.profit is None or self.today is None:
            return NOT_KNOWN
        planned, today = self.figures["profit"], self.figures["today"]
        if math.isinf(planned.room + today.room):
            return NOT_KNOWN
        return GAIN if planned.beats(today) else LOSS if today.beats(planned) else WITHIN_GAPS

    @property
    def gain(self) -> float | None:
        """Over today's prices, and None unless it is larger than the gaps, one way or the other."""
        if self.profit is None or self.today is None or self.verdict not in (GAIN, LOSS):
            return None
        return self.profit - self.today

    @property
    def least_proven(self) -> Figure:
        """The figure with the widest gap, among those with a plan if there are any."""
        planned = [figure for figure in self.figures.values() if figure.profit is not None]
        return max(planned or self.figures.values(), key=_gap)

    def to_dict(self) -> dict[str, Any]:
        numbers = {name: getattr(self, name) for name in ("elasticity", "volume", *TITLES)}
        return numbers | {"figures": {name: figure.to_dict() for name, figure in self.figures.items()}}


@dataclass(frozen=True)
class StressTest:
    """The cases, with the volume changing fastest. Iterate over it or index it, as a list.

    `planned` is the case of no change. `caveats` hold for every figure at today's prices.
    """

    cases: tuple[Case, ...]
    planned: Case = field(repr=False)
    caveats: tuple[str, ...] = field(default=(), repr=False)
    result: Result | None = field(default=None, repr=False)  # the plan under test, for the warnings about it

    def __iter__(self) -> Iterator[Case]:
        return iter(self.cases)

    def __getitem__(self, number: int) -> Case:
        return self.cases[number]

    def __len__(self) -> int:
        return len(self.cases)

    @property
    def shown(self) -> list[Case]:
        """The case of no change, and then the others."""
        return [self.planned, *(case for case in self.cases if case.elasticity or case.volume)]

    @property
    def has_today(self) -> bool:
        return "today" in self.planned.figures

    @property
    def is_interrupted(self) -> bool:
        return any(figure.status == "interrupted" for figure in self._figures())

    @property
    def finding(self) -> str:
        """One sentence, which also tells of any rule that was eased at the planned prices."""
        clauses = [_survival(self.planned, self.cases) if self.has_today else _without_today(self.cases)]
        notes = [case.figures["profit"].note or "" for case in self.cases]
        for easing, words in _EASINGS.items():
            if cases := sum(easing in note for note in notes):
                clauses.append(f"in {count(cases, 'case')} {words}")
        return f"{'; '.join(clauses)}."

    @property
    def notes(self) -> list[str]:
        """Each note once, with the figures and the cases to which it belongs."""
        titles: dict[tuple[str, str], list[str]] = defaultdict(list)
        for case in self.shown:
            for name, figure in case.figures.items():
                if figure.note:
                    titles[figure.note, case.label].append(TITLES[name])
        labels: dict[tuple[str, str], list[str]] = defaultdict(list)
        for (note, label), names in titles.items():
            labels[note, ", ".join(names)].append(label.lower())
        notes = [f"{names} ({'; '.join(cases)}): {note}" for (note, names), cases in labels.items()]
        return notes + [f"{TITLES['today']}: {caveat}" for caveat in self.caveats]

    @property
    def warnings(self) -> list[str]:
        warnings = []
        if missing := [figure for figure in self._figures() if figure.profit is None]:
            lacked_time = all(figure.status in _SHORT_OF_TIME for figure in missing)
            remedy = "Allow more time." if lacked_time else "Its notes say why."
            warnings.append(f"The stress test lacks {count(len(missing), 'figure')}. {remedy}")
        if short := [figure for figure in self._figures() if figure.profit is not None and figure.status != "optimal"]:
            widest = percent_up(max(map(_gap, short)))
            remedy = " Allow more time." * any(figure.status in _SHORT_OF_TIME for figure in short)
            warnings.append(
                f"In the stress test, {count(len(short), 'figure')} stopped short of the gap asked for, and may be "
                f"too low: the widest gap is {widest}.{remedy}"
            )
        return warnings

    def _figures(self) -> list[Figure]:
        return [figure for case in self.shown for figure in case.figures.values()]

    def to_list(self) -> list[dict[str, Any]]:
        """As `coplan stress --json` prints it."""
        return [case.to_dict() for case in self.cases]

    def to_frame(self) -> pd.DataFrame:
        """One row per case."""
        import pandas as pd

        return pd.DataFrame(self.to_list()).drop(columns="figures")


def _survival(planned: Case, cases: tuple[Case, ...]) -> str:
    gains = [case for case in cases if case.verdict == GAIN]
    losses = [case for case in cases if case.verdict == LOSS]
    if losses:
        worst = min(losses, key=lambda case: case.gain or 0.0)
        size = difference(worst.figures["profit"], worst.figures["today"])
        where = f"{', at worst' * (len(losses) > 1)} ({worst.label.lower()})"
        opening = "The gain does not survive" if planned.verdict == GAIN else "No gain shows as planned"
        return f"{opening}: today's prices earn more in {_share(losses, cases)}{where} by {size}"
    if len(gains) == len(cases):
        worst = min(gains, key=_proven_gain)
        least = amount_down(_proven_gain(worst), decimals(min(worst.gain or 0.0, abs(worst.profit or 0.0))))
        opening = "The gain over today's prices survives" if planned.verdict == GAIN else "Today's prices earn less"
        return f"{opening} in {_share(gains, cases)}: the gain is at least {least} ({worst.label.lower()})"
    is_missing = any(case.verdict == NOT_KNOWN for case in cases)
    doubt = "a figure or its proof is missing" if is_missing else "any difference is within the gaps"
    if gains:
        return f"A gain over today's prices shows in {_share(gains, cases)}; in the rest, {doubt}"
    return f"Neither a gain nor a loss shows against today's prices: {doubt}"


def _without_today(cases: tuple[Case, ...]) -> str:
    opening = "With no price today there is no gain to test"
    profits = [case.profit for case in cases if case.profit is not None]
    if len(profits) < len(cases):
        return f"{opening}, and the planned prices have a figure in {len(profits)} of {count(len(cases), 'case')}"
    span = " to ".join(dict.fromkeys(map(amount, (min(profits), max(profits)))))
    bounds = [case.figures["best"].bound for case in cases]
    regrets = [bound - profit for bound, profit in zip(bounds, profits, strict=True) if bound is not None]
    if len(regrets) < len(cases):
        return f"{opening}: the planned prices earn {span}"
    most = amount_up(max(*regrets, 0.0), decimals(max(map(abs, profits))))
    return f"{opening}: the planned prices earn {span}, and at most {most} less than had we known"


def _gap(figure: Figure) -> float:
    return math.inf if figure.gap is None else figure.gap


def _proven_gain(case: Case) -> float:
    return (case.gain or 0.0) - case.figures["today"].room


def _share(some: list[Case], cases: tuple[Case, ...]) -> str:
    if len(some) < len(cases):
        return f"{len(some)} of {len(cases)} cases"
    return {1: "the case tested", 2: "both cases"}.get(len(cases), f"all {len(cases)} cases")
