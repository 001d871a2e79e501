"""The sheets that only a live workbook has: Problems, and what is left of a sheet that is no longer needed."""

from collections.abc import Collection

from coplan.errors import CoplanError, InfeasibleError, NoPlanError, Problem
from coplan.workbook.marks import quoted
from coplan.workbook.sheet import HEADER, NOTE, TITLE, WARNING, Area, Content, Formula, Sheet, Style

PROBLEMS = "Problems"
_NO_PLAN = {
    "time_limit": "No plan was found in time, though one may exist. Raise the time limit, and click Optimize again.",
    "interrupted": "The search was interrupted before it found a plan. Click Optimize again, and let it finish.",
    "stalled": "No plan was found, though one may exist. More time will not help: ease a limit, and click again.",
}


def verdict(error: CoplanError) -> str:
    if isinstance(error, NoPlanError):
        return _NO_PLAN[error.status]
    if isinstance(error, InfeasibleError):
        return "No plan can meet all the limits. Ease them as below, and click Optimize again."
    return "Nothing was solved. Mend what is listed below, and click Optimize again."


def problems_sheet(error: CoplanError, sheets: Collection[str]) -> Sheet:
    """`sheets` are those that a link can lead to."""
    listed: list[list[Content]] = [
        [_link(problem, sheets), problem.product or problem.resource, problem.message] for problem in error.problems
    ]
    return Sheet(
        PROBLEMS,
        [[PROBLEMS], [verdict(error)], [], ["Where", "Product or resource", "What is wrong, and what to do"], *listed],
        styles=[
            (Area(0, 0), TITLE),
            (Area(1, 0), WARNING),
            (Area(3, 0, 1, 3), HEADER),
            (Area(4, 0, len(listed), 3), Style(wrap=True, border=True)),
            (Area(4, 0, len(listed)), Style(color="0563C1")),
        ],
        widths=[(0, 2, 22), (2, 1, 95)],
        gridlines=False,
    )


def cleared_sheet(name: str) -> Sheet:
    """Deleting the sheet instead would turn the planner's formulas that point at it into #REF!."""
    why = "The last click found none." if name == PROBLEMS else "The last click did not need this sheet."
    styles = [(Area(0, 0), TITLE), (Area(1, 0), NOTE)]
    return Sheet(name, [[name], [f"{why} You may delete the sheet."]], styles, gridlines=False)


def _link(problem: Problem, sheets: Collection[str]) -> Content:
    if problem.sheet is None or problem.sheet not in sheets:
        return problem.sheet
    target = f"#{quoted(problem.sheet)}!{problem.cell or 'A1'}"
    label = f"{problem.sheet}!{problem.cell}" if problem.cell else problem.sheet
    return Formula('=HYPERLINK("{}","{}")'.format(*(text.replace('"', '""') for text in (target, label))))
