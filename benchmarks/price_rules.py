"""Seeded rules of prices and cross effects, to lay over a random model."""

import math
import random
from collections.abc import Mapping, Set

from benchmarks.json_form import Entry, basket, is_tied, per_period, volume_at

STEPS = ("price_step", "cents")
CROSS_EFFECTS = ("cross_elasticity", "complements", "cross_strong")
PRICE_RULES = (*STEPS, "price_list", "price_reviews", "max_price_change", "price_change_cost", "max_price_index")
PRICE_FEATURES = (*PRICE_RULES, *CROSS_EFFECTS)

CENT = 0.01
COARSE_STEPS = (0.05, 0.1, 0.25, 0.5, 1.0)
CHANGE_LIMITS = (0.0, 0.02, 0.03, 0.05, 0.05, 0.1, 0.1, 0.25, 1.5)
# The chances that:
HAS_RULE = 0.75  # a product after the first has a rule of its own
HAS_TODAY = 0.7  # there is a price today, where no rule needs one
TODAY_IS_HOME = 0.3
IS_RECONCILED = 0.93  # the limits and locks are eased until some path of prices keeps every rule
IS_PAIR = 0.8  # one product's price moves another's demand


def add_price_rules(model: Entry, source: random.Random, features: Set[str], prices: Mapping[str, float]) -> None:
    """`prices` holds a good price for each product. The limits and today's prices that the rules need are added."""
    _Rules(model, source, features).add(prices)


class _Rules:
    """Each product gets a `home` price, which is a price point. Moving there at the first review is mostly allowed."""

    def __init__(self, model: Entry, source: random.Random, features: Set[str]) -> None:
        self.model, self.random, self.draw, self.features = model, source, source.uniform, features
        self.count = len(model["periods"])
        self.priced = [row for row in model["products"] if row.get("demand") != "fixed"]
        self.is_crossed = len(self.priced) > 1 and any(name in features for name in CROSS_EFFECTS)
        self.needs_today = self.is_crossed or "max_price_index" in features
        self.paths: dict[str, list[float]] = {}

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def add(self, prices: Mapping[str, float]) -> None:
        model = self.model
        if "price_reviews" in self.features:
            chosen = self.random.sample(model["periods"], self.random.randint(1, max(self.count - 1, 1)))
            model["price_reviews"] = [label for label in model["periods"] if label in chosen]
        if "max_price_index" in self.features:
            model["max_price_index"] = round(self.draw(0.93, 1.06), 3)
        if self.is_crossed:
            self.cross_effects()
        for row in model["products"]:
            self.product(row, prices[row["name"]])
        if "max_price_index" in model and self.priced and self.chance(IS_RECONCILED):
            weights = basket(model)
            index = max(sum(weights[name] * self.paths[name][t] for name in weights) for t in range(self.count))
            model["max_price_index"] = max(model["max_price_index"], math.ceil(1000 * index + 1e-6) / 1000)

    def cross_effects(self) -> None:
        signs = [1] * ("cross_elasticity" in self.features) + [-1] * ("complements" in self.features) or [1, 1, -1]
        weakest, strongest = (0.8, 3.5) if "cross_strong" in self.features else (0.05, 0.6)
        pairs = [(row, other) for row in self.priced for other in self.priced if other is not row]
        for row, other in pairs[:1] + [pair for pair in pairs[1:] if self.chance(IS_PAIR)]:
            elasticity = self.random.choice(signs) * self.draw(weakest, strongest)
            row.setdefault("cross_elasticity", {})[other["name"]] = elasticity

    def product(self, row: Entry, price: float) -> None:
        """A fixed product gets rules too, which must pass over it."""
        home = self.home(row, price)
        is_first = row is (self.priced or [row])[0]
        rules = {name for name in PRICE_RULES if name in self.features and (is_first or self.chance(HAS_RULE))}
        if ladders := sorted(rules & {*STEPS, "price_list"}):
            home = self.ladder(row, self.random.choice(ladders), home)
        if "max_price_change" in rules:
            row["max_price_change"] = self.random.choice(CHANGE_LIMITS)
        if "price_change_cost" in rules:
            row["price_change_cost"] = price * volume_at(row, price) * 10 ** self.draw(-3.5, -1)
        if not is_tied(row, self.model):
            return
        self.add_limits(row, price)
        if self.needs_today or self.chance(HAS_TODAY):
            row["today_price"] = self.today(row, home)
        reviews = self.model.get("price_reviews") or self.model["periods"]
        waiting = self.model["periods"].index(reviews[0])
        if waiting and self.model.get("pricing") == "constant":
            waiting = self.count
        path = [row.get("today_price", home)] * waiting + [home] * (self.count - waiting)
        self.paths[row["name"]] = path
        if self.chance(IS_RECONCILED):
            self.reconcile(row, path)

    def home(self, row: Entry, price: float) -> float:
        """Within the limits of every period, as far as there is demand there."""
        floor = max(per_period(row, "min_price", self.count))
        ceiling = min(per_period(row, "max_price", self.count, math.inf))
        home = min(max(price * self.draw(0.85, 1.15), floor), ceiling)
        return round(min(home, self.dearest(row)), 2)

    def dearest(self, row: Entry) -> float:
        """The index and the cross effects need demand at today's price."""
        is_bounded = self.needs_today and row.get("demand", "linear") == "linear"
        return 0.95 * row["alpha"] / row["beta"] if is_bounded else math.inf

    def ladder(self, row: Entry, kind: str, home: float) -> float:
        """Add the price points, and return the one at or just below `home`."""
        if kind == "price_list":
            others = [round(home * self.draw(0.7, 1.5), 2) for _ in range(self.random.randint(1, 5))]
            row["price_list"] = self.random.sample([home, *others], len(others) + 1)
            return home
        if kind == "cents":
            row["price_step"] = CENT
            return home
        step = row["price_step"] = self.random.choice([step for step in COARSE_STEPS if step < home / 4] or [CENT])
        ending = self.random.choice([0.0, round(step - CENT, 2), 0.99])
        if ending:
            row["price_ending"] = ending
        return round(ending + step * math.floor((home - ending) / step), 2)

    def today(self, row: Entry, home: float) -> float:
        if self.chance(TODAY_IS_HOME):
            return home
        distance = min(0.15, 0.8 * row.get("max_price_change", math.inf))
        return round(min(home / (1 + self.draw(-distance, distance)), self.dearest(row)), 3)

    def add_limits(self, row: Entry, price: float) -> None:
        """Those that a cross effect needs, and those without which SCIP has no bounds or there is no best price."""
        form = row.get("demand", "linear")
        is_served = not self.model.get("allow_lost_sales", True)
        if self.is_crossed or (form == "isoelastic" and is_served and "max_price_index" in self.model):
            floor = min(price * self.draw(0.6, 0.9), *per_period(row, "max_price", self.count, math.inf))
            self.fill(row, "min_price", floor)
        has_top = "price_list" in row
        is_endless = (is_served and form != "linear") or self.model.get("ad_budget") == "unlimited"
        if self.is_crossed or (is_endless and not has_top):
            ceiling = max(price * self.draw(1.1, 1.8), *per_period(row, "min_price", self.count))
            self.fill(row, "max_price", ceiling)

    def fill(self, row: Entry, limit: str, value: float) -> None:
        if isinstance(row.get(limit), list):
            row[limit] = per_period(row, limit, self.count, value)
        else:
            row.setdefault(limit, value)

    def reconcile(self, row: Entry, path: list[float]) -> None:
        for limit, wider in (("min_price", min), ("max_price", max)):
            if isinstance(row.get(limit), list):
                row[limit] = [given and wider(given, price) for given, price in zip(row[limit], path, strict=True)]
            elif limit in row:
                row[limit] = wider(row[limit], *path)
        if "locked_price" in row:
            row["locked_price"] = [lock and price for lock, price in zip(row["locked_price"], path, strict=True)]
