"""Demand curves from sales history, and the reasons to doubt them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from coplan.analysis.history import by_product, name_key, observations, season_key, seasons_of
from coplan.analysis.inputs import FITTED_CURVES, Observation
from coplan.errors import InputError, Problem
from coplan.fields import LARGEST, suggest
from coplan.model.curves import Array
from coplan.wording import amount, count

if TYPE_CHECKING:
    import pandas as pd

    from coplan.analysis.regression import Estimate, Sample

AD_FIELDS = ("ad_effect", "ad_exponent")
MOST_SEASONS = 366
_LEAST_PRICE_RANGE = 0.05  # from the lowest price to the highest, as a share of the average
_USUAL_EXPONENT = 0.5


@dataclass(frozen=True, eq=False)
class CurveFit:
    """One product's curve. A figure is None where the history does not give it, and `warnings` says why.

    α is demand in one row's span of time, at a seasonality of 1. `standard_errors` is by field, and for
    "seasonality" by season. `prices` and `quantities`, which serve the charts, are the rows used, with the effects
    of season and advertising taken out.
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
    prices: Array = field(default=(), repr=False)
    quantities: Array = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        shown = {name: value for name, value in vars(self).items() if name not in ("prices", "quantities")}
        return shown | {"warnings": list(self.warnings)}


@dataclass(frozen=True)
class Fit:
    """A `CurveFit` for each product, in the order of the history. `fit["name"]` gives one."""

    products: tuple[CurveFit, ...]

    def __getitem__(self, name: str) -> CurveFit:
        return {product.name: product for product in self.products}[name]

    def __iter__(self) -> Iterator[CurveFit]:
        return iter(self.products)

    def to_dict(self) -> dict[str, Any]:
        """As `coplan fit --json` prints it."""
        return {"products": [product.to_dict() for product in self.products]}

    def to_frame(self) -> pd.DataFrame:
        """One row per product."""
        import pandas as pd

        def row(fit: CurveFit) -> dict[str, Any]:
            figures: dict[str, Any] = {}
            for name in ("alpha", "beta", *AD_FIELDS):
                figures |= {name: getattr(fit, name), f"{name}_error": fit.standard_errors.get(name)}
            figures = {
                name: math.nan if v is None else v for name, v in (figures | {"r_squared": fit.r_squared}).items()
            }
            return {"product": fit.name, "demand": fit.demand, **figures, "rows": fit.rows, "warnings": fit.warnings}

        return pd.DataFrame(map(row, self.products))


def fit(history: pd.DataFrame | Iterable[Any], demand: str = "linear") -> Fit:
    """Estimate each product's linear, isoelastic or exponential demand curve by least squares.

    `history` is a DataFrame, or a list of dictionaries, with the columns product, price and quantity. With a season
    or an advertising column, those effects are estimated too. A product that cannot be fitted has an α and β of None.
    """
    if demand not in FITTED_CURVES:
        hint = suggest(str(demand), FITTED_CURVES)
        raise InputError(Problem(f"{demand!r} cannot be fitted. Choose {', '.join(FITTED_CURVES)}.{hint}", "demand"))
    return Fit(tuple(fit_curve(rows, demand) for rows in by_product(observations(history)).values()))


def fitted_fields(
    history: Sequence[Observation],
    product_name: str,
    demand: str,
    periods: Sequence[str],
    ad_exponent: float | None = None,
) -> dict[str, Any]:
    """The fields of `Product` that its history gives. A typed `ad_exponent` is held while the rest is fitted.

    Seasonality is among them only if every period names one of the history's seasons.
    """

    def refuse(message: str, name: str = "alpha") -> InputError:
        return InputError(Problem(message, name, product_name))

    if demand not in FITTED_CURVES:
        raise refuse(
            f"A {demand} curve cannot be fitted. Enter α and β, or choose {', '.join(FITTED_CURVES)}.", "demand"
        )
    spellings = {name for name in {row.product for row in history} if name_key(name) == name_key(product_name)}
    rows = [row for row in history if row.product in spellings]
    if not rows:
        raise refuse("α and β are blank, and the history has no rows for this product. Enter them, or add rows.")
    found = fit_curve(rows, demand, ad_exponent)
    if found.alpha is None or found.beta is None:
        raise refuse(f"α and β are blank, and the history does not give them. {found.warnings[-1]}")
    if found.beta <= 0 or found.alpha <= 0:
        raise refuse("α and β are blank, and in the history demand does not fall as the price rises. Enter them.")
    if max(found.alpha, found.beta) > LARGEST:
        raise refuse("α and β are blank, and the fitted curve is too steep to use. Choose linear, or enter them.")
    fields: dict[str, Any] = {"alpha": found.alpha, "beta": found.beta}
    if found.ad_effect:
        fields |= {"ad_effect": found.ad_effect, "ad_exponent": found.ad_exponent}
    if all(seasons := seasons_of(periods, found.seasonality)):
        fields["seasonality"] = tuple(found.seasonality[season] for season in seasons if season)
    return fields


def fit_curve(rows: Sequence[Observation], demand: str, ad_exponent: float | None = None) -> CurveFit:
    """Fit as much as one product's rows can tell: the curve, then seasons, then advertising."""
    from coplan.analysis.regression import Sample

    name, warnings = rows[0].product, list[str]()
    labels = _season_labels(rows, warnings)
    rows = _usable(rows, demand, labels, warnings)
    price, quantity = np.array([row.price for row in rows]), np.array([row.quantity for row in rows])
    unfitted = CurveFit(name, demand, rows=len(rows), prices=price, quantities=quantity)
    sample = Sample(demand, price, quantity, np.zeros(len(rows), dtype=int))
    if reason := _why_not(sample):
        return replace(unfitted, warnings=(*warnings, reason))
    sample, live = _with_seasons(sample, rows, labels, warnings)
    found = _with_advertising(sample, np.array([row.advertising or 0.0 for row in rows]), ad_exponent, warnings)
    if not np.isfinite([*found.values.values(), *found.errors.values(), *found.seasonality_errors]).all():
        reason = "Quantities change too much for such small changes of price to give a curve. Add other prices."
        return replace(unfitted, warnings=(*warnings, reason))
    # Seasons without sales count in the average of 1, so the others stand higher and the curve lower.
    rise = len(labels) / len(live) if live else 1.0
    lower = {"alpha": rise, "ad_effect": rise, "beta": rise if demand == "linear" else 1.0}
    values: dict[str, Any] = {name: value / lower.get(name, 1.0) for name, value in found.values.items()}
    errors: dict[str, Any] = {name: error / lower.get(name, 1.0) for name, error in found.errors.items() if error}

    def by_season(figures: Array) -> dict[str, float]:
        known = dict(zip(live, (rise * figures).tolist(), strict=True))
        return {label: known.get(key, 0.0) for key, label in labels.items()}

    errors = {"alpha": 0.0, "beta": 0.0} | errors
    if live:
        values["seasonality"], errors["seasonality"] = by_season(found.seasonality), by_season(found.seasonality_errors)
    fitted = replace(unfitted, **values, standard_errors=errors, r_squared=found.r_squared)
    warnings[:0] = _doubts(fitted, values["beta"], errors["beta"])
    return replace(fitted, warnings=tuple(warnings), quantities=found.adjusted / rise)


def _season_labels(rows: Sequence[Observation], warnings: list[str]) -> dict[str, str]:
    """Each season's first spelling, by its key. None at all unless every row has a season."""
    labels: dict[str, str] = {}
    for season in dict.fromkeys(row.season for row in rows if row.season):
        labels.setdefault(season_key(season), season)
    if labels and (blank := sum(not row.season for row in rows)):
        warnings.append(f"Seasons are left out, because the season is blank in {count(blank, 'row')}. Fill them in.")
        return {}
    return labels if len(labels) > 1 else {}


def _usable(rows: Sequence[Observation], demand: str, labels: dict[str, str], warnings: list[str]) -> list[Observation]:
    """A season with no sales at all says nothing about price, so its rows go without a warning."""
    valid = [row for row in rows if row.price > 0 and row.quantity >= 0 and (row.advertising or 0) >= 0]
    if left := len(rows) - len(valid):
        warnings.append(f"Left out: {count(left, 'row')} with a negative figure or a price of 0.")
    if labels:
        keys = {season: season_key(season or "") for season in {row.season for row in valid}}
        selling = {keys[row.season] for row in valid if row.quantity}
        for key in labels.keys() - keys.values():
            del labels[key]
        valid = [row for row in valid if keys[row.season] in selling]
    if demand != "linear" and (unsold := sum(not row.quantity for row in valid)):
        warnings.append(
            f"Left out: {count(unsold, 'row')} with a quantity of 0, which an {demand} curve never reaches. "
            "If they are not stock-outs, the curve overstates demand: try a linear one."
        )
        valid = [row for row in valid if row.quantity]
    return valid


def _why_not(sample: Sample) -> str | None:
    if len(sample.price) < 3:
        return f"Too few rows to fit a curve: {len(sample.price)} can be used, and at least 3 are needed. Add rows."
    if not sample.quantity.any():
        return "Nothing was sold in any row, so no curve can be fitted. Add rows with sales."
    if not sample.determined:
        return "No price variation: every row has the same price, so no curve can be fitted. Add rows at other prices."
    return None


def _with_seasons(
    sample: Sample, rows: Sequence[Observation], labels: dict[str, str], warnings: list[str]
) -> tuple[Sample, list[str]]:
    """The sample, and the keys of the seasons that it counts."""
    if not labels:
        return sample, []
    keys, season = np.unique([season_key(row.season or "") for row in rows], return_inverse=True)
    if len(keys) > MOST_SEASONS or not (seasonal := replace(sample, season=season)).determined:
        warnings.append(
            "Seasons are left out, because their effect cannot be told from that of price. Use fewer seasons, "
            "each with several rows at different prices."
        )
        return sample, []
    if single := int((np.bincount(season) == 1).sum()):
        warnings.append(f"The seasonality of {count(single, 'season')} rests on one row. Add rows, or group seasons.")
    return seasonal, keys.tolist()


def _with_advertising(sample: Sample, spend: Array, exponent: float | None, warnings: list[str]) -> Estimate:
    from coplan.analysis.regression import EXPONENTS, estimate

    if not spend.any():
        return estimate(sample)
    held = replace(sample, spend=spend, exponent=exponent or _USUAL_EXPONENT)
    if not held.determined:
        warnings.append("Advertising is left out, because it does not vary apart from price and season in enough rows.")
        return estimate(sample)
    found, free = estimate(held), replace(held, exponent=None)
    lift = found.values["ad_effect"] * spend.max() ** found.values["ad_exponent"]
    if lift < 1e-6 * sample.quantity.mean():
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
    if high - low < _LEAST_PRICE_RANGE * found.prices.mean():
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
    if 0 < beta < 2 * error:
        yield "β is less than twice its standard error, so the effect of price may be chance. Add rows at other prices."
