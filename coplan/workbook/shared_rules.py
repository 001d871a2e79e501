"""How the rules of prices on Settings and on a product's row make up that product's own, and the way back."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from coplan.model.inputs import PRICE_RULES

NONE = "none"  # on a product's row: this rule of Settings does not apply

Rules = Mapping[str, Any]  # by field, without those that are blank


def is_priced(entry: Mapping[str, Any]) -> bool:
    return entry.get("demand") != "fixed"


def inherited(shared: Rules, row: Rules) -> dict[str, Any]:
    """What a priced product takes from Settings. Its own price points replace a step, and its own step a list."""
    taken = {name: value for name, value in shared.items() if name not in row}
    if row.get("price_list", NONE) != NONE:
        taken.pop("price_step", None)
    if row.get("price_step", NONE) != NONE:
        taken.pop("price_list", None)
    rules = {**taken, **row}
    has_list = rules.get("price_list", NONE) != NONE
    if has_list or rules.get("price_step") == NONE:
        taken.pop("price_ending", None)
    return taken


def hides_ending(shared: Rules, row: Rules) -> bool:
    """Whether a row's step is so fine that its prices would not all end as Settings says."""
    step, ending = row.get("price_step", NONE), inherited(shared, row).get("price_ending", 0.0)
    return step != NONE and 0 < step <= ending


def divided(products: Sequence[Mapping[str, Any]]) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The rules for Settings, which most priced products have, and what is left for each product's row."""
    own = [{name: _hashable(entry[name]) for name in PRICE_RULES if entry.get(name) is not None} for entry in products]
    priced = [rules for rules, entry in zip(own, products, strict=True) if is_priced(entry)]
    shared: dict[str, Any] = {}
    for name in PRICE_RULES:
        counts = Counter(rules[name] for rules in priced if name in rules)
        is_loose_ending = name == "price_ending" and "price_step" not in shared
        fewest = len(priced) if is_loose_ending else len(priced) // 2 + 1
        if common := [value for value, count in counts.items() if count >= fewest]:
            shared[name] = common[0]
    rows = [_row(shared, rules) if is_priced(entry) else rules for rules, entry in zip(own, products, strict=True)]
    return shared, rows


def _row(shared: Rules, rules: Rules) -> dict[str, Any]:
    row = {name: value for name, value in rules.items() if shared.get(name) != value}
    for name in PRICE_RULES:
        if name not in rules and name in inherited(shared, row):
            row[name] = 0.0 if name == "price_ending" else NONE
    if hides_ending(shared, row):
        row["price_ending"] = rules["price_ending"]
    return row


def _hashable(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value
