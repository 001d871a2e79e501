"""How to solve, as opposed to what to solve."""

import math
from dataclasses import dataclass

from coplan.errors import InputError
from coplan.fields import check_fields, declare
from coplan.timeline.period import LENGTHS

DEFAULT_GAP = 1e-3
DEFAULT_TIME_LIMIT = 30.0


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Settings:
    gap: float = declare(
        DEFAULT_GAP, "Gap", "Stop once no plan can earn more than this share above the one found, such as 0.1%.",
        below=1.0, aliases=("optimality gap", "tolerance"))
    time_limit: float = declare(
        DEFAULT_TIME_LIMIT, "Time limit", "Seconds after which the best plan so far is returned.",
        above=0.0, aliases=("time limit (seconds)", "seconds"))
    compare: bool = declare(
        False, "Compare strategies", "If yes, also shows what dynamic prices, advertising and coordination are worth.",
        kind="flag")
    stress: bool = declare(
        False, "Stress test",
        "If yes, also shows whether the gain survives elasticities that are 30% off and volumes that are 10% off.",
        kind="flag", aliases=("what if we are wrong",))
    units: str | None = declare(
        None, "Units", "A note on the units of quantity and money. It is repeated on the results.", kind="text")
    history_period: str | None = declare(
        None, "History period",
        "Only with a dated sales history: how long one period of the plan is, if its label does not say.",
        kind="choice", choices=LENGTHS, advanced=True)
    solver: str = declare(
        "HiGHS", "Solver", "HiGHS, or the name of another solver that PuLP finds on this computer.",
        kind="text", advanced=True)

    def __post_init__(self) -> None:
        if problems := check_fields(self):
            raise InputError(problems)
# fmt: on


def settings_for(caller: str, model: object, gap: float, time_limit: float, solver: str) -> Settings:
    """Check the arguments that `solve` and the analyses share. `caller` names the function in the message."""
    from coplan.model import Model  # here, as it loads numpy, which `coplan --help` must not wait for

    if not isinstance(model, Model):
        raise InputError(f"{caller} takes a Model. Use coplan.read() to get one from a file.")
    return Settings(gap=gap, time_limit=1e9 if time_limit == math.inf else time_limit, solver=solver)
