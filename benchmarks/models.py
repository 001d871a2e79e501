"""Seeded random models, in the JSON form."""

import json
import math
import random
from collections.abc import Callable, Set
from typing import Any

from benchmarks.json_form import Entry
from benchmarks.price_rules import PRICE_FEATURES, add_price_rules

CURVES = ("isoelastic", "exponential", "logit")
ADVERTISING = ("advertising", "ads_low", "ads_high", "ads_strong", "ads_minimum", "ads_unlimited")
PRODUCT_RULES = (
    "opening_stock",
    "closing_stock",
    "min_stock",
    "max_stock",
    "min_price",
    "max_price",
    "min_sales",
    "min_lot",
    "lot_multiple",
    "lead_time",
    "receipts",
    "backlog_cost",
    "stock_shortfall_cost",
    "locked_price",
    "locked_production",
)
FREE_FEATURES = (  # those that tie no price to another by a rule of prices or a cross effect
    *CURVES,
    "inelastic",
    "mixed",
    "fixed",
    "constant",
    "served",
    *ADVERTISING,
    "varying",
    "zero_season",
    "shutdown",
    "no_resource",
    "resources",
    "setup_time",
    "overtime",
    "overtime_unlimited",
    *PRODUCT_RULES,
    "locked_advertising",
)
FEATURES = (*FREE_FEATURES, *PRICE_FEATURES)


def make_model(
    products: int, periods: int, seed: int, *features: str, tightness: float = 0.75, setups: float = 1.0
) -> Entry:
    """A catalogue with linear demand, and any of the features "constant", "advertising" and "factory".

    Capacity is `tightness` times the load that margin-maximising prices would bring. `setups` scales setup costs.
    """
    draw = random.Random(seed).uniform
    rows, load, margin = [], 0.0, 0.0
    for j in range(products):
        cost, volume, use = draw(1, 4), draw(10, 50), draw(0.5, 1.5)
        choke = cost * draw(1.6, 2.6)
        beta = 2 * volume * periods / (choke - cost)
        swing, phase = draw(0.1, 0.6), draw(0, 1)
        earned = volume * (choke - cost) / 2
        waves = [math.sin(2 * math.pi * (t / periods + phase)) for t in range(periods)]
        row: Entry = {
            "name": f"P{j + 1}",
            "alpha": beta * choke,
            "beta": beta,
            "seasonality": [(1 + swing * wave) / periods for wave in waves],
            "unit_cost": cost,
            "holding_cost": cost * draw(0.01, 0.03),
            "setup_cost": earned * draw(0.08, 0.3) * setups,
            "capacity_use": use,
        }
        if "advertising" in features:
            row |= {"ad_effect": beta * draw(0.03, 0.1), "ad_exponent": 0.5}
        if "factory" in features:
            row |= {
                "capacity_use": {"Line": use, "Packing": use * draw(0.6, 1.4)},
                "setup_time": {"Line": use * volume * draw(0.03, 0.12)},
                "opening_stock": volume * draw(0.3, 1.5),
                "closing_stock": volume * draw(0, 0.5),
                "min_stock": volume * draw(0, 0.2),
                "min_sales": volume * draw(0, 0.15),
                "min_price": cost * 1.1,
                "max_price": cost + (choke - cost) * draw(0.55, 0.8),
            }
        rows.append(row)
        load += use * volume
        margin += earned * periods
    model = _model(periods, rows, [{"name": "Line", "capacity": tightness * load}])
    if "constant" in features:
        model["pricing"] = "constant"
    if "advertising" in features:
        model["ad_budget"] = 0.005 * margin
    if "factory" in features:
        model["resources"][0] |= {"overtime_cost": 0.4, "overtime_limit": 0.1 * load}
        model["resources"].append({"name": "Packing", "capacity": (tightness + 0.05) * load})
    return rounded(model)


def random_model(seed: int, features: Set[str], products: int = 2, periods: int = 3) -> Entry:
    """A small valid model with any mix of `FEATURES`, whose limits often bind and sometimes leave no plan.

    The curves named are dealt to the products in turn. "inelastic" is isoelastic with β ≤ 1, "served" forbids lost
    sales, "varying" lets costs and limits change by period, and "no_resource" overrides the features of resources.
    "cents" is a price step of 0.01. "cross_elasticity" makes weak substitutes, and "cross_strong" strong effects.
    """
    if unknown := set(features) - set(FEATURES):
        raise ValueError(f"Unknown features: {sorted(unknown)}")
    maker = _Maker(random.Random(seed), features, periods)
    forms = [form for form in (*CURVES, "inelastic") if form in features] or ["linear"]
    if "mixed" in features:
        forms = maker.random.sample(["linear", *CURVES], 4)
    if "fixed" in features:
        forms = [forms[0], "fixed", *forms[1:]] if products > 1 else ["fixed"]
    rows = [maker.product(f"P{j + 1}", forms[j % len(forms)]) for j in range(products)]
    model = _model(periods, rows, [maker.resource(name) for name in maker.resources])
    if "constant" in features:
        model["pricing"] = "constant"
    if "served" in features:
        model["allow_lost_sales"] = False
    if maker.advertised or "locked_advertising" in features:
        model["ad_budget"] = "unlimited" if "ads_unlimited" in features else maker.margin * maker.draw(0.005, 0.1)
    if set(features) & set(PRICE_FEATURES):
        add_price_rules(model, maker.random, features, maker.prices)
    return rounded(model)


class _Maker:
    """Each product is drawn around a best `price` and the `volume` that it sells per period."""

    def __init__(self, source: random.Random, features: Set[str], periods: int) -> None:
        self.random, self.draw, self.features, self.periods = source, source.uniform, features, periods
        self.advertised = any(name in features for name in ADVERTISING)
        self.resources = [] if "no_resource" in features else ["Line", "Packing"][: 1 + ("resources" in features)]
        self.load = self.margin = 0.0
        self.prices: dict[str, float] = {}

    def each(self, low: float, high: float, scale: float, blanks: bool = True) -> Any:
        """One number or, under "varying", one per period with a few left blank."""
        if "varying" not in self.features:
            return scale * self.draw(low, high)
        values = [scale * self.draw(low, high) for _ in range(self.periods)]
        return [None if blanks and self.random.random() < 0.15 else value for value in values]

    def some(self, make: Callable[[], float]) -> list[float | None]:
        """A value in about one period of three."""
        return [make() if self.random.random() < 0.35 else None for _ in range(self.periods)]

    def settle_locks(self, row: Entry, form: str, price: float) -> None:
        """Lock some prices, and have most locks keep the product's own rules."""
        if "locked_price" in self.features and form != "fixed":
            lock = price * self.draw(1.0, 1.25)
            row["locked_price"] = self.some(lambda: lock)
        if "locked_production" in row:
            step, least = row.get("lot_multiple"), row.get("min_lot", 0)
            lots = [lot and max(lot, least) for lot in row["locked_production"]]
            row["locked_production"] = [lot and step * math.ceil(lot / step) for lot in lots] if step else lots
        if "locked_advertising" in row:
            row["locked_advertising"] = [w and max(w, row.get("ad_minimum", 0)) for w in row["locked_advertising"]]

    def product(self, name: str, form: str) -> Entry:
        draw, features = self.draw, self.features
        cost, volume, use = draw(1, 4), draw(10, 50), draw(0.5, 1.5)
        price = self.prices[name] = cost * draw(1.3, 2.0)
        earned = volume * (price - cost)
        self.load += use * volume
        self.margin += earned * self.periods
        row: Entry = {
            "name": name,
            **self.curve(form, cost, price, volume),
            "seasonality": [draw(0.4, 1.6) for _ in range(self.periods)],
            "unit_cost": self.each(0.8, 1.2, cost, blanks=False),
            "holding_cost": self.each(0.01, 0.1, cost),
            "setup_cost": self.each(0.05, 0.7, earned),
            "capacity_use": {"Line": use, "Packing": use * draw(0.4, 1.6)} if len(self.resources) > 1 else use,
        }
        if "zero_season" in features:
            row["seasonality"][self.random.randrange(self.periods)] = 0.0
        optional: dict[str, Callable[[], Any]] = {
            "setup_time": lambda: use * volume * draw(0.03, 0.3),
            "opening_stock": lambda: volume * draw(0.2, 1.5) * self.random.choice([1, 1, 1, 8]),
            "closing_stock": lambda: volume * draw(0, 0.6),
            "min_stock": lambda: self.each(0, 0.3, volume),
            "max_stock": lambda: self.each(0.6, 1.2, volume),
            "min_price": lambda: self.each(0.9, self.random.choice([1.2, 1.2, 1.8]), price),
            "max_price": lambda: self.each(0.85, 1.3, price),
            "min_sales": lambda: self.each(0, 0.6, volume),
            "min_lot": lambda: volume * draw(0.3, 1.8),
            "lot_multiple": lambda: self.random.choice([1, round(volume * draw(0.2, 1.2))]),
            "lead_time": lambda: self.random.choice([0, 1, 1, 2]),
            "receipts": lambda: self.some(lambda: volume * draw(0.1, 1.2)),
            "backlog_cost": lambda: self.each(0.02, 0.3, price - cost),
            "stock_shortfall_cost": lambda: self.each(0.05, 1.5, price - cost),
            "locked_production": lambda: self.some(lambda: self.random.choice([0, volume * draw(0.5, 1.5)])),
            "locked_advertising": lambda: self.some(lambda: self.random.choice([0, earned * draw(0.002, 0.1)])),
        }
        row |= {field: make() for field, make in optional.items() if field in features}
        if "max_stock" in features and not {"closing_stock", "min_stock"} & features and draw(0, 1) < 0.5:
            row["max_stock"] = self.random.choice([0.0, 0.1 * volume])
        if "min_sales" in features and "zero_season" in features:
            orders = row["min_sales"] if isinstance(row["min_sales"], list) else [row["min_sales"]] * self.periods
            row["min_sales"] = [
                order if season else 0 for order, season in zip(orders, row["seasonality"], strict=True)
            ]
        if self.advertised:
            row |= self.advertising(volume, price - cost)
        self.settle_price_limits(row, form, price)
        self.settle_locks(row, form, price)
        return row

    def curve(self, form: str, cost: float, price: float, volume: float) -> Entry:
        markup = price - cost
        if form == "fixed":
            return {"demand": form, "alpha": 0.6 * volume, "price": self.each(0.6, 1.2, price, blanks=False)}
        if form == "linear":
            return {"alpha": volume * (1 + price / markup), "beta": volume / markup}
        if form == "exponential":
            return {"demand": form, "alpha": volume * math.exp(price / markup), "beta": 1 / markup}
        if form == "logit":
            share = self.draw(0.25, 0.6)
            beta = 1 / (markup * (1 - share))
            midpoint = price - math.log(1 / share - 1) / beta
            return {"demand": form, "alpha": volume / share, "beta": beta, "midpoint": midpoint}
        beta = self.random.choice([1.0, self.draw(0.4, 1)]) if form == "inelastic" else price / markup
        return {"demand": "isoelastic", "alpha": volume * price**beta, "beta": beta}

    def advertising(self, volume: float, markup: float) -> Entry:
        """With r = ½ and a linear curve, δ² is `strength` × 4β, so a strength above 1/γ is not concave."""
        draw, features = self.draw, self.features
        exponents = [draw(0.2, 0.45)] * ("ads_low" in features) + [draw(0.55, 0.8)] * ("ads_high" in features)
        exponent = self.random.choice(exponents or [0.5])
        strength = draw(1.0, 2.5) if "ads_strong" in features else draw(0.02, 0.25 / self.periods)
        typical = 0.1 * volume * markup
        effect = math.sqrt(4 * strength * volume / markup) * typical ** (0.5 - exponent)
        minimum = {"ad_minimum": typical * draw(0.2, 1.5)} if "ads_minimum" in features else {}
        return {"ad_effect": effect, "ad_exponent": exponent, **minimum}

    def settle_price_limits(self, row: Entry, form: str, price: float) -> None:
        """Add the ceiling without which profit would have no limit, and keep ceilings at or above floors."""
        features = self.features
        endless = not self.resources or ("overtime_unlimited" in features and len(self.resources) == 1)
        endless |= "overtime" in features and "varying" in features  # a blank limit is no limit
        runaway = "ads_unlimited" in features and ("ads_strong" in features or "ads_high" in features)
        needed = form == "inelastic" or (self.advertised and form in CURVES) or (runaway and endless)
        if needed:
            row.setdefault("max_price", price * self.draw(1.1, 1.8))
        floors = row.get("min_price", 0)
        floor = max(value or 0 for value in floors) if isinstance(floors, list) else floors
        if isinstance(ceilings := row.get("max_price"), list):
            blank = max(floor, 2 * price) if needed else None
            row["max_price"] = [blank if value is None else max(value, floor) for value in ceilings]
        elif ceilings is not None:
            row["max_price"] = max(ceilings, floor)

    def resource(self, name: str) -> Entry:
        features = self.features
        row: Entry = {"name": name, "capacity": self.each(0.5, 1.4, self.load, blanks=False)}
        if "shutdown" in features and name == "Line":
            if not isinstance(row["capacity"], list):
                row["capacity"] = [row["capacity"]] * self.periods
            row["capacity"][self.random.randrange(self.periods)] = 0.0
        if name == "Line" and ("overtime" in features or "overtime_unlimited" in features):
            row["overtime_cost"] = self.each(0.05, 0.8, 1.0)
            if "overtime_unlimited" not in features:
                row["overtime_limit"] = self.each(0.05, 0.3, self.load)
        return row


def _model(periods: int, products: list[Entry], resources: list[Entry]) -> Entry:
    return {"version": 1, "periods": [str(t + 1) for t in range(periods)], "products": products, "resources": resources}


def rounded(model: Entry) -> Entry:
    return json.loads(json.dumps(model), parse_float=lambda text: float(f"{float(text):.6g}"))
