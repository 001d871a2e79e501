"""Curves and cross elasticities that are left blank, and come from the sales history. Products are in JSON's form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from coplan.analysis.inputs import FITTED_CURVES, Observation
from coplan.errors import InputError, Problem
from coplan.fields import LARGEST, fields_of
from coplan.model import Product
from coplan.names import key
from coplan.timeline.period import LENGTHS
from coplan.workbook.shared_rules import is_priced

if TYPE_CHECKING:
    from coplan.analysis.curve_fit import CurveFit
    from coplan.analysis.history.prepared import History
    from coplan.analysis.partners import Partners

Entry = Mapping[str, Any]
_CROSS = "cross_elasticity"
_CURVE = ("alpha", "beta", "elasticity", "forecast")
_STAND_IN = {"demand": "fixed", "alpha": 1.0, "price": 1.0}  # for a fit that failed, so that the rest is still checked


@dataclass
class Filled:
    """The products and the pairs that were left to the history, what kept it from filling them, and what to doubt."""

    products: tuple[str, ...] = ()
    pairs: tuple[tuple[str, str], ...] = ()
    faults: list[Problem] = field(default_factory=list)
    doubts: list[Problem] = field(default_factory=list)


def lacks_curve(entry: Entry) -> bool:
    return is_priced(entry) and all(entry.get(name) is None for name in _CURVE)


def blank_pairs(entry: Entry) -> list[str]:
    """The other products whose cross elasticity is left blank."""
    others = entry.get(_CROSS)
    return [name for name, value in others.items() if value is None] if isinstance(others, Mapping) else []


def history_for(rows: Sequence[Observation], periods: Sequence[str], stated: Any) -> History:
    """The history in the plan's periods. `stated` is the setting History period."""
    from coplan.analysis.history.prepared import History  # here, so that a plan with no history does not wait for it

    return History.for_plan(rows, periods, stated if stated in LENGTHS else None)


def plan_partners(history: History, entry: Entry, today_prices: Mapping[str, float]) -> Partners | None:
    """The product's cross effects: those that are blank to be fitted, and those that are typed to be held."""
    from coplan.analysis.partners import partners_of

    name, typed = str(entry.get("name")), entry.get(_CROSS)
    if not isinstance(typed, Mapping) or key(name) not in history.rows:
        return None
    others = {other: e for other, e in typed.items() if key(other) != key(name) and (e is None or _is_number(e))}
    return partners_of(history, name, others, today_prices)


def today_prices_of(entries: Iterable[Entry]) -> dict[str, float]:
    """By key. The model reports any that is no price."""
    prices = {key(str(entry.get("name"))): entry.get("today_price") for entry in entries}
    return {name: price for name, price in prices.items() if price and _is_number(price) and price > 1 / LARGEST}


def curve_to_fit(demand: Any) -> str:
    """A curve that cannot be fitted is stood in for by a straight one."""
    return demand if demand in FITTED_CURVES else "linear"


def fill_from_history(
    entries: Sequence[dict[str, Any]], rows: Sequence[Observation], periods: Sequence[str], stated: Any
) -> Filled:
    """Fill the blanks of each product that has no curve, and each blank cross elasticity."""
    curves = _without_curves(entries, rows)
    pairs = [(entry, other) for entry in entries for other in _sound_blanks(entry, entries)]
    filled = Filled(tuple(map(_name, curves)), tuple((_name(entry), other) for entry, other in pairs))
    if pairs and not rows:
        remedy = "Enter one, such as 0.3, remove the pair, or add a dated sales history from which to fit it."
        filled.faults += [_about(entry, other, f"The cross elasticity is blank. {remedy}") for entry, other in pairs]
    elif curves or pairs:
        try:
            history = history_for(rows, periods, stated)
            if history.question:
                raise InputError(history.question)
        except InputError as error:
            filled.faults += [replace(problem, field="history_period") for problem in error.problems]
        else:
            _Filling(history, periods, entries, filled).fill(curves, pairs)
    _stand_in(entries, [entry for entry in curves if lacks_curve(entry)])
    return filled


class _Filling:
    def __init__(self, history: History, periods: Sequence[str], entries: Sequence[Entry], filled: Filled) -> None:
        self.history, self.periods, self.filled = history, periods, filled
        self.today_prices = today_prices_of(entries)
        filled.doubts += [Problem(doubt, "history_period") for doubt in history.doubts]

    def fill(self, curves: Sequence[dict[str, Any]], pairs: Sequence[tuple[dict[str, Any], str]]) -> None:
        """Every fit sees the inputs as they were typed."""
        fields = [self._curve(entry) for entry in curves]
        owners = {id(entry): entry for entry, _ in pairs}  # not by name, which a faulty file may repeat
        fits = {owner: fit_with_pairs(self.history, entry, self.today_prices) for owner, entry in owners.items()}
        for entry, found in zip(curves, fields, strict=True):
            entry |= {name: value for name, value in found.items() if entry.get(name) is None}
        for entry, other in pairs:
            self._fill_pair(entry, other, fits[id(entry)])

    def _curve(self, entry: Entry) -> dict[str, Any]:
        from coplan.analysis.fitting import fitted_fields

        name, demand = _name(entry), entry.get("demand") or "linear"
        try:
            partners = plan_partners(self.history, entry, self.today_prices)
            return fitted_fields(self.history, name, demand, self.periods, _typed_exponent(entry), partners)
        except InputError as error:
            self.filled.faults += [replace(problem, product=name, field="alpha") for problem in error.problems]
            return {}

    def _fill_pair(self, entry: dict[str, Any], other: str, fit: CurveFit | None) -> None:
        if fit is None or fit.cross_elasticity.get(other) is None:
            why = (fit and fit.pair_warnings.get(other)) or f"The history has no sales of {_name(entry)}."
            self.filled.faults.append(_about(entry, other, f"{why} Enter a cross elasticity, or remove the pair."))
            return
        entry[_CROSS][other] = fit.cross_elasticity[other]
        if other in fit.pair_warnings:
            self.filled.doubts.append(_about(entry, other, fit.pair_warnings[other]))


def fit_with_pairs(history: History, entry: Entry, today_prices: Mapping[str, float]) -> CurveFit | None:
    """The product's own curve is fitted beside its blank cross elasticities, even if the plan has one typed."""
    from coplan.analysis.curve_fit import fit_curve

    if (partners := plan_partners(history, entry, today_prices)) is None:
        return None
    series = history.series(key(_name(entry)))
    return fit_curve(series, curve_to_fit(entry.get("demand")), _typed_exponent(entry), partners)


def _without_curves(entries: Sequence[dict[str, Any]], rows: Sequence[Observation]) -> list[dict[str, Any]]:
    recorded, curves = {key(name) for name in {row.product for row in rows}}, fields_of(Product)["demand"].choices
    blank = [entry for entry in entries if rows and lacks_curve(entry)]
    blank = [entry for entry in blank if key(_name(entry)) in recorded or not entry.get("today_volume")]
    return [entry for entry in blank if (entry.get("demand") or "linear") in curves]  # the model reports any other


def _sound_blanks(entry: Entry, entries: Sequence[Entry]) -> list[str]:
    """The blank pairs that are of two priced products. The model reports any other."""
    if not (blanks := blank_pairs(entry)) or not is_priced(entry):
        return []
    priced = {_name(other) for other in entries if _name(other) != _name(entry) and is_priced(other)}
    return [other for other in blanks if other in priced]


def _stand_in(entries: Sequence[dict[str, Any]], unfitted: Sequence[dict[str, Any]]) -> None:
    """Put harmless figures where a fit failed, so that the rest is still checked."""
    failed = set(map(_name, unfitted))
    for entry in entries:
        if isinstance(others := entry.get(_CROSS), Mapping):
            kept = {} if _name(entry) in failed else {name: e for name, e in others.items() if name not in failed}
            entry[_CROSS] = {name: 0.0 if e is None else e for name, e in kept.items()}
    for entry in unfitted:
        entry |= _STAND_IN


def _name(entry: Entry) -> str:
    return str(entry.get("name"))


def _about(entry: Entry, other: str, message: str) -> Problem:
    return Problem(message, _CROSS, _name(entry), resource=other)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= LARGEST


def _typed_exponent(entry: Entry) -> float | None:
    typed = entry.get("ad_exponent")
    return typed if isinstance(typed, float) and 0 < typed < 1 else None  # the model reports any other
