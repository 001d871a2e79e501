"""One product's demand curve from its sales, and the reasons to doubt it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from coplan.analysis.history.series import Point, Series
from coplan.analysis.partners import Overlap, Partners, pair_warnings
from coplan.analysis.regression import EXPONENTS, Estimate, estimate
from coplan.analysis.sample import FEWEST_ROWS, LEAST_PRICE_RANGE, Sample
from coplan.model.curves import Array
from coplan.timeline.parse import labelled_period
from coplan.timeline.seasons import season_key
from coplan.wording import amount, count

MOST_SEASONS = 366
CROSS = "cross_elasticity"
_USUAL_EXPONENT = 0.5
_NOT_IN_JSON = ("prices", "quantities", "pair_warnings")
_TOO_FEW_FOR_PAIRS = "There are too few periods with prices of all the products named. Name fewer, or add periods."
_MOST_VOLUME_ERROR = 0.05  # of the fitted total, as a share of the actual one


class PairFit(NamedTuple):
    """One cross elasticity, with its standard error and the two products' today's prices."""

    product: str
    other: str
    elasticity: float | None
    error: float | None
    today_price: float | None
    other_price: float | None


@dataclass(frozen=True, eq=False)
class CurveFit:
    """One product's curve. A figure is None where the history does not give it, and `warnings` says why.

    α is demand in one period, in all markets together, at a seasonality of 1. `standard_errors` is by field, and
    for "seasonality" by season. `rows` counts each period of each market. `prices` and `quantities`, which serve
    the charts, are those rows, with the effects of market, season, advertising and other prices taken out.

    `cross_elasticity`, its standard errors and `pair_warnings`, which are among the `warnings`, are by other product.
    These and the curve hold at the `today_prices`, which are by product.
    """

    name: str
    demand: str
    alpha: float | None = None
    beta: float | None = None
    r_squared: float | None = None
    warnings: tuple[str, ...] = ()
    ad_effect: float | None = None
    ad_exponent: float | None = None
    seasonality: dict[str, float] = field(default_factory=dict)
    standard_errors: dict[str, Any] = field(default_factory=dict)
    rows: int = 0
    markets: int = 1
    actual_volume: float | None = None
    fitted_volume: float | None = None
    prices: Array = field(default=(), repr=False)
    quantities: Array = field(default=(), repr=False)
    cross_elasticity: dict[str, float | None] = field(default_factory=dict)
    today_prices: dict[str, float] = field(default_factory=dict)
    pair_warnings: dict[str, str] = field(default_factory=dict, repr=False)

    @property
    def pairs(self) -> list[PairFit]:
        errors, prices = self.standard_errors.get(CROSS, {}), self.today_prices
        return [
            PairFit(self.name, other, elasticity, errors.get(other), prices.get(self.name), prices.get(other))
            for other, elasticity in self.cross_elasticity.items()
        ]

    def to_dict(self) -> dict[str, Any]:
        shown = {name: value for name, value in vars(self).items() if name not in _NOT_IN_JSON}
        return shown | {"warnings": list(self.warnings)}


def fit_curve(
    series: Series, demand: str, ad_exponent: float | None = None, partners: Partners | None = None
) -> CurveFit:
    """Fit as much as one product's sales can tell: the curve and the effects of `partners`, seasons, advertising."""
    if partners is None:
        return _fit_curve(series, demand, ad_exponent, Partners(0.0))
    asked = [*(other.name for other in partners.free), *partners.refused]
    partners, unknown, doubts = _told_apart(series, demand, partners)
    found = _fit_curve(series, demand, ad_exponent, partners)
    if found.alpha is None:
        unknown = dict.fromkeys(asked, found.warnings[-1]) | unknown
    elasticities = {name: None if name in unknown else found.cross_elasticity[name] for name in asked}
    errors = {name: error for name, error in found.standard_errors.get(CROSS, {}).items() if name not in unknown}
    warnings = dict(pair_warnings(elasticities, errors, doubts | unknown))
    return replace(
        found,
        cross_elasticity=elasticities,
        standard_errors=found.standard_errors | ({CROSS: errors} if asked else {}),
        today_prices={series.name: partners.today_price} | {other.name: other.today_price for other in partners.others},
        pair_warnings=warnings,
        warnings=(*warnings.values(), *found.warnings),
    )


def _told_apart(series: Series, demand: str, partners: Partners) -> tuple[Partners, dict[str, str], dict[str, str]]:
    """The partners to fit with; and by other product, why its effect is unknown, and why it is in doubt."""
    points = _rows_to_fit(series, partners)
    sample = _sample(points, demand, series.added_up, partners)
    unknowns = len(sample.market_sizes) + 1 + len(partners.free)
    if len(points) <= max(unknowns, FEWEST_ROWS):
        partners = partners.without({other.name: _TOO_FEW_FOR_PAIRS for other in partners.free})
        return partners, dict(partners.refused), {}
    overlap = Overlap(series.name, sample, partners.free)
    return partners.without(overlap.left_out), {**partners.refused, **overlap.unknown}, overlap.doubts


def _rows_to_fit(series: Series, partners: Partners) -> list[Point]:
    """Those that have the other products' prices, in the markets that sold anything."""
    points = list(filter(partners.covers, series.points)) if partners.free else series.points
    selling = {point.market for point in points if point.quantity}
    return [point for point in points if point.market in selling or not selling]


def _fit_curve(series: Series, demand: str, ad_exponent: float | None, partners: Partners) -> CurveFit:
    warnings = list(series.warnings)
    points = _rows_to_fit(series, partners)
    if partners.free and (unmatched := sum(not partners.covers(point) for point in series.points)):
        warnings.append(f"Left out: {count(unmatched, 'row')} in which another product that is named has no price.")
    sample = _sample(points, demand, series.added_up, partners)
    unfitted = CurveFit(series.name, demand, rows=len(points), prices=sample.price, quantities=sample.quantity)
    if reason := _why_not(sample, points):
        return replace(unfitted, warnings=(*warnings, reason))
    markets, labels = len(sample.market_sizes), _season_labels(series, points, warnings)
    sample, points, live = _with_seasons(sample, points, labels, series.calendar_seasons, warnings)
    found = _with_advertising(sample, np.array([point.spend for point in points]), ad_exponent, warnings)
    errors = [*found.errors.values(), *found.seasonality_errors, *found.cross_errors]
    if not np.isfinite([*found.values.values(), *errors, found.volume]).all():
        reason = "Quantities change too much for such small changes of price to give a curve. Add other prices."
        if sample.cross and sample.cross.held.min() <= -1:
            reason = "The cross elasticities that are typed leave no demand at some prices of the history. Lower them."
        return replace(unfitted, warnings=(*warnings, reason))
    if points[0].period is None and demand != "linear" and (unsold := int(np.sum(sample.quantity == 0))):
        warnings.append(f"Counted as no demand: {count(unsold, 'row')} with a quantity of 0. Remove any stock-outs.")
    figures = _figures(found, demand, labels, live)
    if others := [other.name for other in partners.free]:
        figures[CROSS] = dict(zip(others, found.cross.tolist(), strict=True))
        figures["standard_errors"][CROSS] = dict(zip(others, found.cross_errors.tolist(), strict=True))
    fitted = replace(
        unfitted,
        **figures,
        r_squared=found.r_squared,
        rows=len(points),
        markets=markets,
        actual_volume=float(sample.quantity.sum()),
        fitted_volume=found.volume,
        prices=sample.price,
    )
    return replace(fitted, warnings=(*_doubts(fitted, figures["beta"], fitted.standard_errors["beta"]), *warnings))


def _sample(points: Sequence[Point], demand: str, added_up: bool, partners: Partners) -> Sample:
    """With no seasons and no advertising."""
    numbers: dict[str | None, int] = {}
    market = np.array([numbers.setdefault(point.market, len(numbers)) for point in points], dtype=int)
    price = np.array([point.price for point in points], dtype=float)
    quantity = np.array([point.quantity for point in points], dtype=float)
    season = np.zeros(len(points), dtype=int)
    return Sample(demand, price, quantity, market, season, added_up=added_up, cross=partners.cross(points))


def _figures(found: Estimate, demand: str, labels: dict[str, str], live: Sequence[str]) -> dict[str, Any]:
    """Seasons without sales count in the average of 1, so the others stand higher and the curve lower."""
    rise = len(labels) / len(live) if live else 1.0
    lower = {"alpha": rise, "ad_effect": rise, "beta": rise if demand == "linear" else 1.0}
    values: dict[str, Any] = {name: value / lower.get(name, 1.0) for name, value in found.values.items()}
    errors: dict[str, Any] = {"alpha": 0.0, "beta": 0.0}
    errors |= {name: error / lower.get(name, 1.0) for name, error in found.errors.items() if error}

    def by_season(figures: Array) -> dict[str, float]:
        known = dict(zip(live, (rise * figures).tolist(), strict=True))
        return {label: known.get(key, 0.0) for key, label in labels.items()}

    if live:
        values["seasonality"], errors["seasonality"] = by_season(found.seasonality), by_season(found.seasonality_errors)
    return values | {"standard_errors": errors, "quantities": found.adjusted / rise}


def _why_not(sample: Sample, points: Sequence[Point]) -> str | None:
    if len(points) < FEWEST_ROWS:
        if points and points[0].period:
            return (
                f"Too few periods to fit a curve: the sales cover {count(len(points), points[0].period.length)}, and "
                f"at least {FEWEST_ROWS} are needed. Add a longer history."
            )
        return f"Too few rows to fit a curve: {len(points)} can be used, and {FEWEST_ROWS} are needed. Add rows."
    if not sample.quantity.any():
        return "Nothing was sold in any row, so no curve can be fitted. Add rows with sales."
    if sample.determined:
        return None
    if sample.market.any():
        return (
            "Too little price variation within a market, so no curve can be fitted: the gap between markets is no "
            "response to price. Add rows in which a market had another price."
        )
    return "No price variation: every row has the same price, so no curve can be fitted. Add rows at other prices."


def _season_labels(series: Series, points: Sequence[Point], warnings: list[str]) -> dict[str, str]:
    """Each season's first spelling, by its key. None at all unless every row has a season."""
    seasons = list(dict.fromkeys(point.season for point in points if point.season))
    if series.calendar_seasons:
        seasons.sort(key=lambda season: labelled_period(season).number)
    labels: dict[str, str] = {}
    for season in seasons:
        labels.setdefault(season_key(season), season)
    if labels and (blank := sum(not point.season for point in points)):
        warnings.append(f"Seasons are left out, because the season is blank in {count(blank, 'row')}. Fill them in.")
        return {}
    return labels if len(labels) > 1 else {}


def _with_seasons(
    plain: Sample, points: list[Point], labels: dict[str, str], only_if_shown: bool, warnings: list[str]
) -> tuple[Sample, list[Point], list[str]]:
    """The sample, its rows, and the keys of the seasons that it counts. One with no sales says nothing of price."""
    if not labels:
        return plain, points, []
    spelt = {season: season_key(season or "") for season in {point.season for point in points}}
    numbers = {key: number for number, key in enumerate(labels)}
    keys, season = np.array(list(labels)), np.array([numbers[spelt[point.season]] for point in points])
    selling = np.bincount(season, plain.quantity) > 0
    kept = [point for point, sells in zip(points, selling[season].tolist(), strict=True) if sells]
    seasonal = plain if selling.all() else plain.only(selling[season])
    seasonal = replace(seasonal, season=(np.cumsum(selling) - 1)[season[selling[season]]])
    if len(keys) > MOST_SEASONS or not seasonal.determined:
        remedy = "Add years with other prices." if only_if_shown else "Use fewer, each with rows at several prices."
        warnings.append(f"Seasons are left out, because their effect cannot be told from that of price. {remedy}")
        return plain, points, []
    if only_if_shown and not replace(plain, season=season).seasons_show:
        return plain, points, []
    if single := int((np.bincount(seasonal.season) == 1).sum()):
        warnings.append(f"The seasonality of {count(single, 'season')} rests on one row. Add rows, or group seasons.")
    return seasonal, kept, keys[selling].tolist()


def _with_advertising(sample: Sample, spend: Array, exponent: float | None, warnings: list[str]) -> Estimate:
    if not spend.any():
        return estimate(sample)
    held = replace(sample, spend=spend, exponent=exponent or _USUAL_EXPONENT)
    if not held.determined:
        warnings.append("Advertising is left out, because it does not vary apart from price and season in enough rows.")
        return estimate(sample)
    found, free = estimate(held), replace(held, exponent=None)
    lift = found.values["ad_effect"] * spend.max() ** found.values["ad_exponent"]
    if lift < 1e-6 * sample.market_sizes.sum():
        warnings.append("Advertising is left out, because sales were no higher with more of it.")
        return estimate(sample)
    if found.values["ad_effect"] < 2 * found.errors["ad_effect"]:
        warnings.append("The advertising effect is less than twice its standard error, so it may be chance.")
    if exponent:
        return found
    if len(np.unique(spend)) > 2 and free.determined:
        loose = estimate(free)
        inside = EXPONENTS[0] + 1e-3 < loose.values["ad_exponent"] < EXPONENTS[1] - 1e-3
        if inside and loose.errors["ad_exponent"] < 0.2:
            return loose
    warnings.append(f"The history does not settle the advertising exponent, so it is taken as {_USUAL_EXPONENT}.")
    return found


def _doubts(found: CurveFit, beta: float, error: float) -> Iterator[str]:
    low, high = found.prices.min(), found.prices.max()
    if high - low < LEAST_PRICE_RANGE * found.prices.mean():
        yield (
            f"Too little price variation: prices run only from {amount(low)} to {amount(high)}, so the curve says "
            "little about any other price."
        )
    if beta <= 0:
        yield "Demand rises with price in this history, or does not fall, so there is no best price. Do not plan on it."
    elif found.demand == "isoelastic" and beta <= 1:
        yield (
            f"The elasticity (β) is {beta:.2f}. At 1 or less a higher price always earns more, so there is no best "
            "price. Set a maximum price, or fit another curve."
        )
    actual, fitted = found.actual_volume or 0.0, found.fitted_volume or 0.0
    if abs(fitted - actual) > _MOST_VOLUME_ERROR * actual:
        yield f"At the prices charged, the curve gives {fitted / actual:.0%} of what was sold. Try another curve."
    if 0 < beta < 2 * error:
        yield "β is less than twice its standard error, so the effect of price may be chance. Add rows at other prices."
