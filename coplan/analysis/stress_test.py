"""What if we are wrong: what the planned prices earn if the elasticities and the volumes are not as we think."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from coplan.analysis import baselines
from coplan.analysis.figure import Figure
from coplan.analysis.inputs import change_of
from coplan.analysis.strategies import todays_caveats
from coplan.analysis.stress_cases import Case, StressTest
from coplan.analysis.study import ORDERS_CUT, Study
from coplan.analysis.turning import Turn, pivots_of
from coplan.earlier import EarlierPlan
from coplan.errors import InputError
from coplan.fields import is_list
from coplan.model import Model
from coplan.result import Result
from coplan.settings import DEFAULT_GAP, DEFAULT_TIME_LIMIT, Settings, settings_for
from coplan.wording import Say

Changes = Iterable[float | str] | float | str | None

ELASTICITY_CHANGES = (-0.3, 0.3)
VOLUME_CHANGES = (-0.1, 0.1)
MAX_CASES = 200
_NO_CHANGE = Turn(0.0, 0.0)


def stress(
    model: Model,
    elasticity: Changes = None,
    volume: Changes = None,
    gap: float = DEFAULT_GAP,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    solver: str = "HiGHS",
    progress: Say | None = None,
) -> StressTest:
    """Plan, and then value that plan's prices for every combination of the changes, such as [-0.3, "+30%"].

    With neither list they are ±30% and ±10%, and with one the other is 0. `time_limit` is for the plan and all the
    cases together, and `progress` is called with a line of text. A figure without a plan says why in its note.
    """
    settings = settings_for("An analysis", model, gap, time_limit, solver)
    return stress_with(model, turns_of(elasticity, volume), settings, progress)


def turns_of(elasticity: Changes = None, volume: Changes = None) -> list[Turn]:
    if elasticity is None and volume is None:
        elasticity, volume = ELASTICITY_CHANGES, VOLUME_CHANGES
    lists = _checked("elasticity", elasticity), _checked("volume", volume)
    if (cases := len(lists[0]) * len(lists[1])) > MAX_CASES:
        raise InputError(f"The test has {cases:,} cases, which is above the limit of {MAX_CASES}. List fewer changes.")
    return [Turn(*changes) for changes in itertools.product(*lists)]


def _checked(name: str, changes: Changes) -> list[float]:
    if changes is None:
        return [0.0]
    listed = changes if isinstance(changes, Iterable) and is_list(changes) else [changes]
    if not (found := list(map(change_of, listed))):
        raise InputError(f"There is no change of {name} to test. List at least one, such as -0.1, or leave it out.")
    return found


def stress_with(
    model: Model, turns: Sequence[Turn], settings: Settings, progress: Say | None, solved: Result | None = None
) -> StressTest:
    """`solved` is the model's own result, if that is already known. Otherwise it may take half of the time."""
    return _Test(model, turns, settings, progress, solved).run()


class _Test:
    def __init__(
        self, model: Model, turns: Sequence[Turn], settings: Settings, progress: Say | None, solved: Result | None
    ) -> None:
        self.model, self.turns, self.gap = model, turns, settings.gap
        self.changed = [turn for turn in dict.fromkeys(turns) if turn != _NO_CHANGE]
        has_today = any(map(baselines.has_todays_price, model.products))
        self.caveats = todays_caveats(model) if has_today else []
        self.today_turns = {turn: self._felt_today(turn) for turn in (_NO_CHANGE, *self.changed) if has_today}
        figures = max(2 * len(self.changed) + len(set(self.today_turns.values())), 1)
        self.study = Study(settings, progress, figures if solved else 2 * figures)
        if solved is None:
            with self.study.turn("Stress test: the plan", figures):
                solved = self.study.solve(model)
        self.own = solved
        self.pivots = pivots_of(solved.plan)
        self.planned = replace(EarlierPlan.of(solved), price=baselines.standing_prices(solved.plan))
        self.replanned: dict[Turn, EarlierPlan] = {}

    def _felt_today(self, turn: Turn) -> Turn:
        """Where every price is today's, each is its curve's pivot, and the elasticity makes no difference."""
        return turn if self.caveats else replace(turn, elasticity=0.0)

    def run(self) -> StressTest:
        """The sentence needs only the first two figures, so they come first. They are the quickest, too."""
        own = Figure.of(self.own, self.gap)
        profit = {_NO_CHANGE: own} | self._each("planned prices", self._at_planned_prices, self.changed)
        today = self._each("today's prices", self._at_todays_prices, list(dict.fromkeys(self.today_turns.values())))
        best = {_NO_CHANGE: own} | self._each("had we known", self._best, self.changed)

        def case(turn: Turn) -> Case:
            known = {"today": today[self.today_turns[turn]]} if today else {}
            return Case(turn.elasticity, turn.volume, {"profit": profit[turn], **known, "best": best[turn]})

        return StressTest(tuple(map(case, self.turns)), case(_NO_CHANGE), tuple(self.caveats), self.own)

    def _each(self, what: str, find: Callable[[Turn], Figure], turns: list[Turn]) -> dict[Turn, Figure]:
        return {
            turn: self.study.figure(f"Stress test: {what}, {number} of {len(turns)}", partial(find, turn))
            for number, turn in enumerate(turns, 1)
        }

    def _at_planned_prices(self, turn: Turn) -> Figure:
        planned = self.planned
        data = turn.of_arrays(self.own.plan.data, self.pivots)
        left, paid = baselines.at_given_prices(self.model, data, planned.price, planned.advertising)
        within_demand = baselines.with_orders_cut(left)
        result, eased = self.study.solve_easing(within_demand, planned, may_cut_orders=False)
        self.replanned[turn] = replace(planned, sales=result.plan.sales, production=result.plan.production)
        return Figure.of(result, self.gap, paid, eased).noting(None if within_demand is left else ORDERS_CUT)

    def _at_todays_prices(self, turn: Turn) -> Figure:
        """With no change it is the very solve that Compare makes, so that the two show one figure."""
        model = baselines.at_todays_prices(self.model)
        turned = model if turn == _NO_CHANGE else turn.of_model(model, self.pivots)
        return self._solved(turned, EarlierPlan.of(self.own))

    def _best(self, turn: Turn) -> Figure:
        """It starts from the planned prices, so it earns no less than they do if they keep to every rule."""
        return self._solved(turn.of_model(self.model, self.pivots), self.replanned.get(turn))

    def _solved(self, model: Model, start: EarlierPlan | None) -> Figure:
        result, eased = self.study.solve_easing(model, start, may_cut_orders=True)
        return Figure.of(result, self.gap, note=eased)
