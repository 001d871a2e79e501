"""Demand curves from sales history: for a program, and for a plan."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import TYPE_CHECKING, Any

from coplan.analysis.curve_fit import CROSS, CurveFit, fit_curve
from coplan.analysis.history.frames import observations
from coplan.analysis.history.prepared import History
from coplan.analysis.inputs import AD_FIELDS, FITTED_CURVES
from coplan.analysis.partners import Partners, partners_of
from coplan.errors import InputError, Problem
from coplan.fields import LARGEST, fields_of, is_list, suggest
from coplan.model import Product
from coplan.model.price_checks import MAX_PARTNERS
from coplan.names import key
from coplan.timeline.period import LENGTHS
from coplan.timeline.seasons import seasons_of
from coplan.wording import brief, count

if TYPE_CHECKING:
    import pandas as pd

Pair = tuple[str, str]  # a product, and the other product whose price moves its demand


@dataclass(frozen=True)
class Fit:
    """A `CurveFit` for each product, in the order of the history. `fit["name"]` gives one.

    `period` is the time that a curve is for, or None if the rows have no dates. `notes` says what was done.
    """

    products: tuple[CurveFit, ...]
    period: str | None = None
    notes: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> CurveFit:
        return {product.name: product for product in self.products}[name]

    def __iter__(self) -> Iterator[CurveFit]:
        return iter(self.products)

    def to_dict(self) -> dict[str, Any]:
        """As `coplan fit --json` prints it."""
        products = [product.to_dict() for product in self.products]
        return {"products": products, "period": self.period, "notes": list(self.notes)}

    def to_frame(self) -> pd.DataFrame:
        """One row per product. Any cross elasticities and their errors are dictionaries by other product."""
        import pandas as pd

        has_pairs = any(fit.cross_elasticity for fit in self.products)

        def row(fit: CurveFit) -> dict[str, Any]:
            figures: dict[str, Any] = {}
            for name in ("alpha", "beta", *AD_FIELDS):
                figures |= {name: getattr(fit, name), f"{name}_error": fit.standard_errors.get(name)}
            figures = {
                name: math.nan if v is None else v for name, v in (figures | {"r_squared": fit.r_squared}).items()
            }
            if has_pairs:
                figures |= {CROSS: fit.cross_elasticity, f"{CROSS}_error": fit.standard_errors.get(CROSS, {})}
            return {"product": fit.name, "demand": fit.demand, **figures, "rows": fit.rows, "warnings": fit.warnings}

        return pd.DataFrame(map(row, self.products))


def fit(
    history: pd.DataFrame | Iterable[Any],
    demand: str = "linear",
    *,
    period: str | None = None,
    cross: Iterable[Sequence[str]] = (),
    today_prices: Mapping[str, float] | None = None,
) -> Fit:
    """Estimate each product's linear, isoelastic or exponential demand curve.

    `history` is a DataFrame, or a list of dictionaries, with the columns product, price and quantity. With a season,
    market or advertising column, those effects are estimated too. With a date column, the rows are added up into
    periods: a day, week, month, quarter or year. A product that cannot be fitted has an α and β of None.

    `cross` lists pairs or families of products, such as [("Small", "Large")]. Within each, the cross elasticities are
    fitted both ways. They hold at `today_prices`, by product, which default to the average prices of the history.
    """
    if demand not in FITTED_CURVES:
        hint = suggest(str(demand), FITTED_CURVES)
        raise InputError(Problem(f"{demand!r} cannot be fitted. Choose {', '.join(FITTED_CURVES)}.{hint}", "demand"))
    if period is not None and period not in LENGTHS:
        raise InputError(Problem(f"{period!r} is no period. Choose {', '.join(LENGTHS)}.", "period"))
    prepared = History(observations(history), period)
    if period and not prepared.length:
        raise InputError(Problem(f"The history has no dates to add up into {period}s. Add a date column.", "period"))
    pairs = pairs_within(cross, prepared)
    return fit_history(
        prepared, demand, (), pairs, _checked_prices({} if today_prices is None else today_prices, prepared)
    )


def pairs_within(families: Iterable[Sequence[str]], history: History) -> list[Pair]:
    """Every pair in each family, both ways."""
    listed = list(families) if is_list(families) else [families]
    if not all(map(is_list, listed)):
        raise InputError(Problem('Give a list of pairs or families, such as [("Small", "Large")].', "cross"))
    pairs: list[Pair] = []
    for family in listed:
        names = list(dict.fromkeys(_known(name, history, "cross") for name in family))
        if not 2 <= len(names) <= MAX_PARTNERS + 1:
            message = f"Name from 2 to {MAX_PARTNERS + 1} different products whose prices move each other's sales."
            raise InputError(Problem(message, "cross"))
        pairs += permutations(names, 2)
    return pairs


def _known(name: object, history: History, argument: str) -> str:
    """The name as the history spells it."""
    if key(str(name)) not in history.rows:
        hint = suggest(str(name), (rows[0].product for rows in history.rows.values()))
        raise InputError(Problem(f'The history has no product "{name}". Correct the name.{hint}', argument))
    return history.rows[key(str(name))][0].product


def _checked_prices(prices: Mapping[str, float], history: History) -> dict[str, float]:
    if not hasattr(prices, "items"):
        raise InputError(Problem('Give a price for each product, such as {"Small": 9.99}.', "today_prices"))
    checked = {}
    for name, typed in prices.items():
        price, faults = fields_of(Product)["today_price"].check(typed)
        if faults:
            raise InputError(Problem(faults[0].message, "today_prices", str(name)))
        checked[key(_known(name, history, "today_prices"))] = price
    return checked


def fit_history(
    history: History,
    demand: str,
    notes: Sequence[str] = (),
    pairs: Iterable[Pair] = (),
    today_prices: Mapping[str, float] | None = None,
) -> Fit:
    """`notes` tells how the history was read. `today_prices` is by key."""
    others: dict[str, dict[str, float | None]] = {}
    for product, other in pairs:
        others.setdefault(key(product), {})[other] = None
    curves = []
    for product in history.rows:
        partners = partners_of(history, product, others.get(product, {}), today_prices or {})
        curves.append(fit_curve(history.series(product), demand, None, partners))
    averaged = {name for curve in curves for name in curve.today_prices if not (today_prices or {}).get(key(name))}
    stand_in = (
        f"For the cross effects, the average price stands for today's price of {count(len(averaged), 'product')}."
    )
    return accounted(curves, history, notes, [stand_in] if averaged else [])


def accounted(curves: Sequence[CurveFit], history: History, notes: Sequence[str], later: Sequence[str] = ()) -> Fit:
    """The curves, with an account of all that was done to get them. `later` follows what was done to the history."""
    notes = [*notes, *history.notes, *later]
    fitted = [curve for curve in curves if curve.actual_volume]
    if (markets := max((curve.markets for curve in fitted), default=1)) > 1:
        notes.append(f"Each market has its own level, and a curve is for all together: up to {markets:,} a product.")
    if dated := [curve for curve in fitted if history.series(key(curve.name)).calendar_seasons]:
        seasonal = sum(bool(curve.seasonality) for curve in dated)
        notes.append(
            "Seasons are taken from the dates where two years of sales show a pattern: for "
            f"{seasonal:,} of {count(len(fitted), 'product')}."
        )
    elif history.may_have_seasons and fitted and not any(curve.seasonality for curve in fitted):
        notes.append("No seasons are fitted. Taking them from the dates needs two whole years of sales.")
    if fitted:
        actual = brief(sum(curve.actual_volume or 0.0 for curve in fitted))
        volume = brief(sum(curve.fitted_volume or 0.0 for curve in fitted))
        notes.append(
            f"At the prices charged in the periods used, the curves give {volume} units, and {actual} were sold."
        )
    return Fit(tuple(curves), history.length, tuple(notes))


def fitted_fields(
    history: History,
    product_name: str,
    demand: str,
    periods: Sequence[str],
    ad_exponent: float | None = None,
    partners: Partners | None = None,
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
    if key(product_name) not in history.rows:
        hint = suggest(product_name, (rows[0].product for rows in history.rows.values()))
        raise refuse(f"α and β are blank, and the history has no rows for this product. Enter them, or add rows.{hint}")
    found = fit_curve(history.series(key(product_name)), demand, ad_exponent, partners)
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
