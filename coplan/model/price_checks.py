"""Whether the reviews, the price index and the cross effects have all that they need."""

from collections.abc import Iterator

from coplan.errors import Problem
from coplan.fields import suggest
from coplan.model.inputs import ModelInputs, ProductInputs

MAX_PARTNERS = 30  # the other products whose prices may move one product's demand


def price_problems(model: ModelInputs) -> list[Problem]:
    problems = [*_review_problems(model), *_index_problems(model), *_cross_problems(model)]
    return list(dict.fromkeys(problems))


def _review_problems(model: ModelInputs) -> Iterator[Problem]:
    for label in model.price_reviews or ():
        if label not in model.periods:
            message = f'There is no period "{label}". Correct it or remove it.{suggest(label, model.periods)}'
            yield Problem(message, "price_reviews")


def _index_problems(model: ModelInputs) -> Iterator[Problem]:
    if model.max_price_index is not None:
        for product in model.products:
            if product.demand != "fixed":
                yield from _today_problems(product, "The maximum price index")


def _today_problems(product: ProductInputs, user: str) -> Iterator[Problem]:
    if product.today_price is None:
        yield Problem(f"{user} needs today's price. Enter it.", "today_price", product.name)
    elif not product.curve.volume(product.today_price) > 0:
        message = f"{user} needs the demand at today's price, and there is none. Correct the price or the curve."
        yield Problem(message, "today_price", product.name)


def _cross_problems(model: ModelInputs) -> Iterator[Problem]:
    by_name = {product.name: product for product in model.products}
    for product in model.products:
        others = product.cross_elasticity or {}
        if len(others) > MAX_PARTNERS:
            message = f"{len(others)} cross effects is above the limit of {MAX_PARTNERS}. Keep the strongest."
            yield Problem(message, "cross_elasticity", product.name)
        for name in others:
            if fault := _pair_fault(product, name, by_name):
                yield Problem(fault, "cross_elasticity", product.name, resource=name)
            else:
                yield from _member_problems(product)
                yield from _member_problems(by_name[name])


def _pair_fault(product: ProductInputs, other: str, by_name: dict[str, ProductInputs]) -> str | None:
    if other not in by_name:
        return f'There is no product "{other}". Add it or correct the name.{suggest(other, by_name)}'
    if other == product.name:
        return "A cross effect needs another product. A product's own price acts through its demand curve."
    for member in (product, by_name[other]):
        if member.demand == "fixed":
            return (
                f'"{member.name}" has fixed demand, which takes no cross effects. Remove the pair, or give it a curve.'
            )
    return None


def _member_problems(product: ProductInputs) -> Iterator[Problem]:
    """Without limits, one price could be raised for ever, only to send demand to the others."""
    yield from _today_problems(product, "A cross effect")
    for name, label, furthest in (("min_price", "minimum", "lowest"), ("max_price", "maximum", "highest")):
        limit = getattr(product, name)
        limits = limit if isinstance(limit, tuple) else (limit,)
        if missing := [t for t, entry in enumerate(limits) if not entry]:
            message = (
                f"A cross effect needs a {label} price above 0 in every period. "
                f"Enter the {furthest} price at which the effect still holds."
            )
            yield Problem(message, name, product.name, period=missing[0] if isinstance(limit, tuple) else None)
