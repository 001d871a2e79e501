"""Write docs/dissertation.md: the 60 profits printed in Tables 4.3 and 5.1 of the dissertation, beside coplan's."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from coplan import Result, solve
from coplan.gloves import gloves
from coplan.wording import percent_up

PAGE = Path(__file__).parents[1] / "docs" / "dissertation.md"
GAP = 1e-6
NOTABLE = 0.1  # the printed profits have one decimal place

# From A. N. Bajwa (University of Alabama, 2013): by capacity, the profits of scenarios 1 to 4.
PRINTED = {
    "Dynamic prices (Table 4.3)": {
        30: (223.3, 235.7, 199.5, 230.4),
        40: (251.0, 258.5, 230.0, 253.4),
        50: (262.5, 264.5, 249.1, 261.0),
        60: (267.0, 267.7, 257.9, 266.4),
        70: (268.1, 268.3, 266.8, 268.4),
    },
    "Constant prices (Table 4.3)": {
        30: (219.5, 235.5, 187.8, 219.0),
        40: (248.1, 258.3, 221.6, 245.8),
        50: (261.5, 262.6, 239.1, 258.7),
        60: (265.7, 267.7, 255.4, 265.8),
        70: (268.1, 268.3, 265.9, 268.3),
    },
    "Dynamic prices and advertising (Table 5.1)": {
        30: (229.0, 242.4, 205.8, 237.1),
        40: (257.2, 268.1, 236.5, 262.7),
        50: (270.5, 274.0, 257.2, 270.8),
        60: (275.8, 278.0, 266.8, 276.3),
        70: (277.3, 278.6, 276.2, 278.5),
    },
}
SETTINGS: dict[str, dict[str, Any]] = dict(zip(PRINTED, [{}, {"pricing": "constant"}, {"ad_budget": 2}], strict=True))

_INTRODUCTION = """\
# The dissertation's profits beside coplan's

coplan follows A. N. Bajwa, *Coordination of Pricing, Advertising, and Production Decisions for Multiple Products*,
University of Alabama, 2013. The printed figures below are from its Tables 4.3 and 5.1, for a maker of two kinds of
glove over six periods. `python -m benchmarks.dissertation` solves all {total} cases and writes this page.

Profits are in thousands of dollars. The dissertation prints setup costs and the budget in dollars, so they are taken
as 7.5, 2 and 2, and its seasonality of 0.167 as 1/6. The largest gap among coplan's figures is {gap}.

| Printed profits | Cases |
|---|--:|
| Within {notable} of coplan's | {near} |
| Too low: coplan's plan earns more | {low} |
| Out of reach: above coplan's proven bound | {high} |

Differences of more than {notable} are in bold. [The method](method.md) says where coplan departs from the
dissertation's algorithms, and why.
"""

Case = tuple[str, int, int]  # table, scenario, capacity


def printed(case: Case) -> float:
    table, scenario, capacity = case
    return PRINTED[table][capacity][scenario - 1]


def page(results: Mapping[Case, Result]) -> str:
    low = sum(result.profit - printed(case) > NOTABLE for case, result in results.items())
    high = sum(printed(case) - result.bound > NOTABLE for case, result in results.items())
    near = sum(abs(result.profit - printed(case)) <= NOTABLE for case, result in results.items())
    gap = percent_up(max(result.gap for result in results.values()))
    lines = [_INTRODUCTION.format(total=len(results), gap=gap, notable=NOTABLE, near=near, low=low, high=high)]
    for table in PRINTED:
        lines += [f"## {table}\n", "| Scenario | Capacity | Printed | coplan | Difference |", "|--:" * 5 + "|"]
        for case in (case for case in results if case[0] == table):
            profit = results[case].profit
            difference = f"{round(profit - printed(case), 2) + 0.0:+.2f}"
            difference = f"**{difference}**" if abs(profit - printed(case)) > NOTABLE else difference
            lines.append(f"| {case[1]} | {case[2]} | {printed(case):.1f} | {profit:.2f} | {difference} |")
        lines.append("")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.dissertation", description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=PAGE, help="another file to write")
    output = parser.parse_args().output
    cases = [
        (table, scenario, capacity) for table in PRINTED for scenario in (1, 2, 3, 4) for capacity in PRINTED[table]
    ]
    results = {case: solve(gloves(*case[1:], **SETTINGS[case[0]]), GAP, 60) for case in cases}
    output.write_text(page(results), encoding="utf-8", newline="\n")
    print(f"Wrote {output}")


if __name__ == "__main__":
    main()
