"""Seeded, made-up plants with the unevenness of real ones, in the JSON form.

Volumes have a long tail, each product runs on one of a few lines, and the plant shuts for two weeks. Prices stay within
15% of today's.
"""

import itertools
import math
import random

from benchmarks.models import Entry, rounded

FEATURES: tuple[str, ...] = ("lots", "storage", "contracts", "packing", "constant", "served", "advertising")
FEATURES += ("batches", "backlog", "safety", "lead")
PRICE_FEATURES = ("steps", "cents", "reviews", "limit", "changes", "index", "families")
FEATURES += PRICE_FEATURES
TYPICAL_VOLUME = 400
STEPS = (0.05, 0.1, 0.5, 1)
TYPICAL_STEP = 0.025  # as a share of the price
CENT = 0.01
WEEKS_IN_QUARTER = 13
FAMILY_SIZE = 3


def make_plant(products: int, weeks: int, seed: int, *features: str) -> Entry:
    if unknown := set(features) - set(FEATURES):
        raise ValueError(f"Unknown features: {sorted(unknown)}")
    source = random.Random(seed)
    lines = [f"Line {k + 1}" for k in range(1 if products < 6 else max(2, min(8, products // 15)))]
    load = dict.fromkeys(lines, 0.0)
    rows, margin = [], 0.0
    for j in range(products):
        line = lines[j % len(lines)]
        row, volume, unit_margin = _product(source, j, weeks, line, features)
        row |= _rules_of_production(random.Random(f"{seed} {j}"), features, weeks, volume, unit_margin)
        if set(features) & set(PRICE_FEATURES) and row.get("demand") != "fixed":
            row |= _rules_of_prices(random.Random(f"{seed} {j} prices"), features, row, volume * unit_margin)
        if "max_stock" in row:
            row["max_stock"] += row.get("lot_multiple", 0)
        rows.append(row)
        load[line] += row["capacity_use"][line] * volume + row["setup_time"][line] / 4
        margin += volume * unit_margin * weeks

    shut = {int(0.6 * weeks), int(0.6 * weeks) + 1} if weeks >= 20 else set()
    resources = []
    for line, hours in load.items():
        regular = hours * source.uniform(0.85, 1.1)
        capacity, overtime = ([0 if t in shut else each for t in range(weeks)] for each in (regular, 0.15 * hours))
        resources.append({"name": line, "capacity": capacity, "overtime_cost": 120, "overtime_limit": overtime})
    if "packing" in features:  # one hall serves every line
        for row in rows:
            row["capacity_use"]["Packing"] = 1 / TYPICAL_VOLUME
        weekly = sum(row["closing_stock"] for row in rows) / 2
        resources.append({"name": "Packing", "capacity": 0.95 * weekly / TYPICAL_VOLUME})
    if "families" in features:
        _make_families(source, [row for row in rows if "today_price" in row])

    periods = [f"W{t + 1}" for t in range(weeks)]
    model = {"version": 1, "periods": periods, "products": rows, "resources": resources}
    between_reviews = min(WEEKS_IN_QUARTER, max(2, weeks // 3))
    settings: dict[str, Entry] = {
        "constant": {"pricing": "constant"},
        "served": {"allow_lost_sales": False},
        "advertising": {"ad_budget": 0.002 * margin},
        "reviews": {"price_reviews": periods[1::between_reviews]},
        "index": {"max_price_index": 1.02},
    }
    for feature in features:
        model |= settings.get(feature, {})
    return rounded(model)


def _product(
    source: random.Random, j: int, weeks: int, line: str, features: tuple[str, ...]
) -> tuple[Entry, float, float]:
    """A product, its weekly volume, and its margin on a unit."""
    draw = source.uniform
    volume, cost = TYPICAL_VOLUME * math.exp(source.gauss(0, 1.2)), math.exp(draw(0, 3))
    price, elasticity = cost * draw(1.5, 2.4), draw(1.3, 3.2)
    hours, changeover = draw(0.5, 1.5) / TYPICAL_VOLUME, draw(0.3, 1.5)
    swing, peak = draw(0.1, 0.6), draw(0.45, 0.7)
    seasons = [(1 + swing * math.cos(2 * math.pi * (t / weeks - peak))) * draw(0.9, 1.1) for t in range(weeks)]
    row: Entry = {
        "name": f"P{j + 1}",
        "seasonality": seasons,
        "unit_cost": cost,
        "holding_cost": cost * 0.3 / 52,
        "setup_cost": draw(60, 300),
        "capacity_use": {line: hours},
        "setup_time": {line: changeover},
        "opening_stock": volume * draw(1.5, 4),
        "closing_stock": volume * 2,
        "min_stock": volume * draw(0, 1),
    }
    limits = {"min_price": 0.85 * price, "max_price": 1.15 * price}
    if "contracts" in features and j % 5 == 4:
        orders = [0.999 * volume * season for season in seasons]
        row |= {"demand": "fixed", "alpha": volume, "price": 0.9 * price, "min_sales": orders}
    elif j % 2:
        row |= limits | {"demand": "isoelastic", "alpha": volume * price**elasticity, "beta": elasticity}
    else:
        row |= limits | {"alpha": volume * (1 + elasticity), "beta": volume * elasticity / price}
    if "lots" in features:
        row["min_lot"] = source.choice((500, 1000, 2000, 3000))
    if "storage" in features:
        row["max_stock"] = row.get("min_lot", 0) + volume * draw(6, 10)
    if "advertising" in features and j % 3 == 0:
        row["ad_effect"] = volume * draw(0.02, 0.05) / math.sqrt(0.02 * volume * price)
    return row, volume, price - cost


def _rules_of_production(
    source: random.Random, features: tuple[str, ...], weeks: int, volume: float, margin: float
) -> Entry:
    lead = source.choice((1, 1, 2))
    rules: dict[str, Entry] = {
        "batches": {"lot_multiple": source.choice((100, 250, 500))},
        "backlog": {"backlog_cost": margin * source.uniform(0.01, 0.05), "min_stock": 0},
        "safety": {"stock_shortfall_cost": margin * source.uniform(0.01, 0.05)},
        "lead": {"lead_time": lead},
    }
    rules["lead"]["receipts"] = [volume * source.uniform(0.5, 1) if t < lead else 0 for t in range(weeks)]
    return {field: value for feature in features for field, value in rules.get(feature, {}).items()}


def _rules_of_prices(source: random.Random, features: tuple[str, ...], row: Entry, weekly_margin: float) -> Entry:
    today = round((row["min_price"] + row["max_price"]) / 2, 2)
    step = min(STEPS, key=lambda step: abs(math.log(step / (TYPICAL_STEP * today))))
    rules: dict[str, Entry] = {
        "steps": {"price_step": step, "price_ending": step - CENT},
        "cents": {"price_step": CENT, "price_ending": 0},
        "limit": {"max_price_change": source.choice((0.03, 0.05))},
        "changes": {"price_change_cost": weekly_margin * source.uniform(0.005, 0.03)},
    }
    chosen = {field: value for feature in features for field, value in rules.get(feature, {}).items()}
    return {"today_price": today} | chosen


def _make_families(source: random.Random, rows: list[Entry]) -> None:
    """Neighbours are substitutes. A large product gains only what a small one has to lose."""
    for first in range(0, len(rows), FAMILY_SIZE):
        for row, other in itertools.permutations(rows[first : first + FAMILY_SIZE], 2):
            relative_size = min(1, other["closing_stock"] / row["closing_stock"])
            row.setdefault("cross_elasticity", {})[other["name"]] = source.uniform(0.1, 0.5) * relative_size
