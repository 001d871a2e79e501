"""Several solves under one time limit, for a comparison or a stress test."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from coplan.analysis.baselines import with_orders_cut
from coplan.analysis.figure import Figure, solve_finely
from coplan.earlier import EarlierPlan
from coplan.errors import CoplanError, InfeasibleError
from coplan.model import Model
from coplan.result import Progress, Result
from coplan.settings import Settings
from coplan.wording import Say, progress_text

ORDERS_CUT = "Demand falls short of the committed orders, so they are cut to the demand."
SALES_LOST = "Not all demand can be served at these prices, so this loses sales, which your plan may not."
_LEAST_SHARE = 0.01  # of the time limit, for a solve that starts when the time is up
_GRACE_SECONDS, _GRACE_SHARE = 5.0, 0.1  # so long after the time is up, with that share of the limit, none starts


class Study:
    """Shares the time that is left among the `figures` that are left. After an interruption it finds no more."""

    def __init__(self, settings: Settings, progress: Say | None, figures: int) -> None:
        self.settings = settings
        self.is_interrupted = False
        self._progress = progress
        self._figures = figures
        self._deadline = time.monotonic() + settings.time_limit
        self._task = ""
        self._turn_ends = self._deadline

    @contextmanager
    def turn(self, task: str, figures: int = 1) -> Iterator[None]:
        """The solves within take the time of so many figures. `task` begins their lines of progress."""
        now = time.monotonic()
        self._task = task
        if self._progress:
            self._progress(task)
        self._turn_ends = now + (self._deadline - now) * figures / max(self._figures, figures)
        self._figures -= figures
        yield

    def figure(self, task: str, find: Callable[[], Figure]) -> Figure:
        """What `find` gives in its turn, or a figure that says why there is none."""
        if self.is_interrupted:
            return Figure.not_reached("interrupted")
        if time.monotonic() > self._deadline + _GRACE_SECONDS + _GRACE_SHARE * self.settings.time_limit:
            return Figure.not_reached("time_limit")
        try:
            with self.turn(task):
                found = find()
        except CoplanError as error:
            found = Figure.failure(error)
        except KeyboardInterrupt:
            found = Figure.not_reached("interrupted")
        self.is_interrupted |= found.status == "interrupted"
        return found

    def solve(self, model: Model, start: EarlierPlan | None = None, share: float = 1.0) -> Result:
        """It may take `share` of what is left of the turn."""
        seconds = max((self._turn_ends - time.monotonic()) * share, _LEAST_SHARE * self.settings.time_limit)
        result = solve_finely(model, self.settings, seconds, self._report, start)
        self.is_interrupted |= result.status == "interrupted"
        return result

    def solve_easing(
        self, model: Model, start: EarlierPlan | None = None, *, may_cut_orders: bool
    ) -> tuple[Result, str | None]:
        """For prices that may bring more demand than can be served, or less than was ordered.

        A rule is eased only if there is no plan with it. The note says which.
        """
        *earlier, (loosest, last_note) = _easings(model, may_cut_orders)
        for eased, note in earlier:
            with suppress(InfeasibleError):
                return self.solve(eased, start), note
        return self.solve(loosest, start), last_note

    def _report(self, state: Progress) -> None:
        if self._progress:
            self._progress(f"{self._task}. {progress_text(state)}")


def _easings(model: Model, may_cut_orders: bool) -> Iterator[tuple[Model, str | None]]:
    yield model, None
    cut = with_orders_cut(model) if may_cut_orders else model
    if cut is not model:
        yield cut, ORDERS_CUT
    if not model.allow_lost_sales:
        note = SALES_LOST if cut is model else f"{ORDERS_CUT} {SALES_LOST}"
        yield replace(cut, allow_lost_sales=True), note
