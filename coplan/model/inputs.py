"""Each input field, declared once. The classes in `coplan.model` add the checks to these."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from coplan.fields import REQUIRED, PerPeriod, PerResource, declare
from coplan.model.curves import CURVES, Curve

LOCKS = ("locked_price", "locked_production", "locked_advertising")
PRICE_RULES = ("price_step", "price_ending", "price_list", "max_price_change", "price_change_cost")  # of a product
SUBJECTS = CURVE, ADS, PRICES, LOTS, STOCK, DECIDED = "Curves", "Advertising", "Prices", "Lots", "Stock", "Decided"


# fmt: off
@dataclass(frozen=True)
class ProductInputs:
    """One product. A `PerPeriod` field is one number, or one entry per period with None for the default."""

    name: str = declare(
        REQUIRED, "Product", "A name or code that no other product has.",
        kind="text", aliases=("product name", "product code", "item", "sku"))
    _: KW_ONLY
    demand: str = declare(
        "linear", "Demand curve",
        "How demand answers to the price P: linear α − βP, isoelastic αP^−β, exponential αe^−βP, "
        "logit α / (1 + e^β(P − midpoint)), or fixed α at a given price.",
        kind="choice", choices=tuple(CURVES), aliases=("curve", "demand form"), advanced=True, subject=CURVE)
    alpha: float | None = declare(
        None, "Market size", "The scale of demand at a seasonality of 1. For a linear curve, demand at a price of 0.",
        symbol="α", aliases=("demand intercept",), subject=CURVE)
    beta: float | None = declare(
        None, "Price sensitivity", "How fast demand falls with price. For a linear curve, units lost per 1 of price.",
        symbol="β", above=0.0, aliases=("demand slope",), subject=CURVE)
    midpoint: float | None = declare(
        None, "Midpoint price", "Logit curve only: the price at which half of the market buys.",
        least=None, advanced=True, subject=CURVE)
    today_price: float | None = declare(
        None, "Today's price",
        "The price charged now. With today's volume and an elasticity it stands in for α and β. Compare uses it too.",
        above=0.0, aliases=("current price",), advanced=True, subject=CURVE)
    today_volume: float | None = declare(
        None, "Today's volume", "Demand at today's price, with a seasonality of 1 and no advertising.",
        above=0.0, aliases=("current volume",), advanced=True, subject=CURVE)
    elasticity: float | None = declare(
        None, "Elasticity", "The percentage of demand lost when today's price rises by 1%. The sign is ignored.",
        least=None, aliases=("price elasticity",), advanced=True, subject=CURVE)
    price: PerPeriod | None = declare(
        None, "Given price", "Fixed demand only: the price that the product sells at. It may be 0.",
        kind="per_period", aliases=("fixed price", "contract price"), advanced=True, subject=CURVE)
    seasonality: PerPeriod = declare(
        1.0, "Seasonality", "Multiplies demand in the period. It is used as typed and never rescaled.",
        kind="per_period", symbol="γ", aliases=("gamma",), subject=CURVE)
    forecast: PerPeriod | None = declare(
        None, "Forecast",
        "Units wanted in the period at today's price, with no advertising. It goes with today's price and an "
        "elasticity. For a fixed product it is the demand.",
        kind="per_period", aliases=("demand forecast", "sales forecast"), advanced=True)
    unit_cost: PerPeriod = declare(
        0.0, "Unit cost", "The cost of making one unit.",
        kind="per_period", symbol="c", aliases=("variable cost", "production cost"))
    holding_cost: PerPeriod = declare(
        0.0, "Holding cost", "The cost of one unit in stock at the end of a period.",
        kind="per_period", symbol="h", aliases=("carrying cost", "inventory cost"))
    setup_cost: PerPeriod = declare(
        0.0, "Setup cost", "Paid in each period in which the product is made, in the same money as total revenue.",
        kind="per_period", symbol="a")
    capacity_use: PerResource = declare(
        1.0, "Capacity per unit", "The capacity that making one unit takes.", kind="per_resource", symbol="v")
    ad_effect: float = declare(
        0.0, "Advertising effect", "Spending W in a period adds δW^r to demand, before seasonality.",
        symbol="δ", aliases=("delta",))
    ad_exponent: float = declare(
        0.5, "Advertising exponent", "The r in δW^r. The nearer to 0, the sooner more advertising stops helping.",
        symbol="r", above=0.0, below=1.0, advanced=True, subject=ADS)
    ad_minimum: float = declare(
        0.0, "Minimum advertising", "A period's spend on the product is 0 or at least this.",
        symbol="ω", aliases=("advertising threshold",), advanced=True, subject=ADS)
    setup_time: PerResource = declare(
        0.0, "Setup time", "The capacity that a setup takes.", kind="per_resource", advanced=True, subject=LOTS)
    opening_stock: float = declare(
        0.0, "Opening stock", "On hand at the start, and already paid for.",
        aliases=("initial stock", "opening inventory"), advanced=True, subject=STOCK)
    closing_stock: float = declare(
        0.0, "Closing stock", "The least stock to leave at the end of the last period.",
        aliases=("final stock", "closing inventory"), advanced=True, subject=STOCK)
    min_stock: PerPeriod = declare(
        0.0, "Minimum stock", "The least stock at the end of a period.",
        kind="per_period", aliases=("safety stock",), advanced=True, subject=STOCK)
    max_stock: PerPeriod | None = declare(
        None, "Maximum stock", "The most stock at the end of a period. Blank means no limit.",
        kind="per_period", advanced=True, subject=STOCK)
    min_price: PerPeriod = declare(
        0.0, "Minimum price", "The lowest price allowed.", kind="per_period", aliases=("price floor",), advanced=True,
        subject=PRICES)
    max_price: PerPeriod | None = declare(
        None, "Maximum price", "The highest price allowed. Blank means no limit; equal limits fix the price.",
        kind="per_period", aliases=("price ceiling",), advanced=True, subject=PRICES)
    min_sales: PerPeriod = declare(
        0.0, "Committed orders", "Units that must be sold in the period, at that period's planned price.",
        kind="per_period", aliases=("minimum sales",), advanced=True, subject=DECIDED)
    min_lot: float = declare(
        0.0, "Minimum lot", "The least quantity made in a period with a setup.", advanced=True, subject=LOTS)
    lot_multiple: float | None = declare(
        None, "Lot multiple", "Production is a whole multiple of this, such as a batch. 1 means whole units.",
        above=0.0, advanced=True, subject=LOTS)
    lead_time: int = declare(
        0, "Lead time", "A lot takes capacity and is paid for when it starts, and arrives this many periods later.",
        whole=True, advanced=True, subject=LOTS)
    receipts: PerPeriod = declare(
        0.0, "Receipts", "Units that are on their way and already paid for. They arrive in the period.",
        kind="per_period", aliases=("scheduled receipts",), advanced=True, subject=STOCK)
    backlog_cost: PerPeriod | None = declare(
        None, "Backlog cost",
        "Lets units be delivered late, at this cost for each one outstanding at the end of the period. "
        "None may be outstanding after the last. Blank means no backlog.",
        kind="per_period", advanced=True, subject=STOCK)
    stock_shortfall_cost: PerPeriod | None = declare(
        None, "Stock shortfall cost",
        "Makes the minimum stock a target, at this cost for each unit by which stock less backlog is under it. "
        "Blank keeps the minimum firm.",
        kind="per_period", advanced=True, subject=STOCK)
    locked_price: PerPeriod | None = declare(
        None, "Locked price", "A price that is already decided. Blank leaves it free.",
        kind="per_period", advanced=True, subject=DECIDED)
    locked_production: PerPeriod | None = declare(
        None, "Locked production", "Production that is already decided. Blank leaves it free, and 0 means none.",
        kind="per_period", advanced=True, subject=DECIDED)
    locked_advertising: PerPeriod | None = declare(
        None, "Locked advertising", "A spend that is already decided. Blank leaves it free, and 0 means none.",
        kind="per_period", advanced=True, subject=DECIDED)
    price_step: float | None = declare(
        None, "Price step",
        "A new price is the ending plus a whole number of these, such as 1 or 0.05. Today's price may be kept.",
        above=0.0, advanced=True, subject=PRICES)
    price_ending: float = declare(
        0.0, "Price ending", "With a step of 1, an ending of 0.99 gives 40.99, 41.99 and so on.", advanced=True,
        subject=PRICES)
    price_list: Sequence[float] | None = declare(
        None, "Price points", "A new price is one of these, such as 9.99; 12.49; 14.99. Not with a price step.",
        kind="numbers", aliases=("allowed prices",), advanced=True, subject=PRICES)
    max_price_change: float | None = declare(
        None, "Maximum price change",
        "The largest share by which a price may move, up or down, from the period before, such as 5%.",
        aliases=("price change limit",), advanced=True, subject=PRICES)
    price_change_cost: float | None = declare(
        None, "Price change cost", "Paid each time that a product's price changes.", advanced=True,
        subject=PRICES)
    cross_elasticity: Mapping[str, float] | None = declare(
        None, "Cross elasticity",
        "The percentage of today's demand gained when the other product's price rises by 1%. "
        "Above 0 for substitutes, below 0 for complements.",
        kind="per_product", least=None, advanced=True)

    @property
    def has_price_rules(self) -> bool:
        """Whether it has any of its own. They pass over a fixed product."""
        rules = (self.price_step, self.price_list, self.max_price_change, self.price_change_cost)
        return self.demand != "fixed" and any(rule is not None for rule in rules)

    @property
    def curve(self) -> Curve:
        """The demand curve, with α and β as typed or as they follow from today's price, volume and elasticity."""
        form = CURVES[self.demand]
        if self.alpha is not None:
            return form(self.alpha, self.beta or 0.0, self.midpoint or 0.0)
        elasticity = abs(self.elasticity or 0.0)
        return form.through(self.today_price or 0.0, self.base_volume or 0.0, elasticity, self.midpoint)

    @property
    def base_volume(self) -> float | None:
        """Demand at today's price and a seasonality of 1: today's volume, or the mean of the forecast."""
        if self.forecast is None:
            return self.today_volume
        units = self.forecast if isinstance(self.forecast, tuple) else (self.forecast,)
        total = sum(entry or 0.0 for entry in units)
        return total / len(units) if total else 1.0  # with no demand at all, any volume gives the same plan

    @property
    def seasonal_factors(self) -> PerPeriod:
        """γ: the seasonality as typed, or the ratio of the forecast to its mean."""
        if self.forecast is None:
            return self.seasonality
        mean = self.base_volume or 1.0
        if isinstance(self.forecast, tuple):
            return tuple((entry or 0.0) / mean for entry in self.forecast)
        return self.forecast / mean


@dataclass(frozen=True)
class ResourceInputs:
    """A machine, line or crew that limits production."""

    name: str = declare(
        REQUIRED, "Resource", "A name that no other resource has.", kind="text", aliases=("resource name",))
    capacity: PerPeriod = declare(
        REQUIRED, "Capacity", "What is available in the period. 0 is a shutdown.", kind="per_period", symbol="b")
    _: KW_ONLY
    overtime_cost: PerPeriod | None = declare(
        None, "Overtime cost", "The cost of one unit of extra capacity. Blank means no overtime.",
        kind="per_period", advanced=True)
    overtime_limit: PerPeriod | None = declare(
        None, "Overtime limit", "The most extra capacity to be had in the period. Blank means no limit.",
        kind="per_period", advanced=True)


@dataclass(frozen=True)
class ModelInputs:
    """Everything that decides the best plan. With no resources there is no capacity limit."""

    periods: Sequence[str]
    products: Sequence[ProductInputs]
    resources: Sequence[ResourceInputs] = ()
    _: KW_ONLY
    pricing: Literal["dynamic", "constant"] = declare(
        "dynamic", "Pricing", "dynamic: a price for every period. constant: one price per product.",
        kind="choice", choices=("dynamic", "constant"), aliases=("pricing strategy",))
    ad_budget: float | Literal["unlimited"] = declare(
        0.0, "Advertising budget", 'The most to spend over all periods, or "unlimited" to find the best budget.',
        symbol="Ω", choices=("unlimited",), aliases=("budget",))
    allow_lost_sales: bool = declare(
        True, "Allow lost sales", "If no, all demand at the planned price must be served.",
        kind="flag", aliases=("lost sales",))
    price_reviews: Sequence[str] | None = declare(
        None, "Price reviews", "The periods in which prices may change, such as Jan; Jul. Blank means all of them.",
        kind="labels", aliases=("price review dates", "price review periods"), advanced=True)
    max_price_index: float | None = declare(
        None, "Maximum price index",
        "1.02 lets all prices together stand at most 2% above today's, weighted by today's volumes.",
        above=0.0, advanced=True)
# fmt: on
