"""A model to and from the plain dictionaries of the JSON format."""

from collections.abc import Mapping
from typing import Any

from coplan.errors import InputError, Problem
from coplan.fields import fields_of, suggest
from coplan.model import Model, Product, Resource

FORMAT_VERSION = 1
_NOT_IN_STAND_IN = ("today_price", "min_price", "max_price")  # which a cross effect or the price index would miss


def check_version(version: Any) -> None:
    """Refuse a file of a format that this release cannot read. A file that states none is taken as version 1."""
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1 or version % 1:
        raise InputError(Problem(f"The format version is {version!r:.40}. Set it to {FORMAT_VERSION}.", "version"))
    if version > FORMAT_VERSION:
        message = (
            f"This file is of format version {int(version)}, from a newer coplan; this one reads up to version "
            f"{FORMAT_VERSION}. Upgrade coplan to open it."
        )
        raise InputError(Problem(message, "version"))


def unknown_fields(entry: Mapping[str, Any], known: list[str], **where: Any) -> list[Problem]:
    return [
        Problem(f'There is no field "{key}".{suggest(str(key), known) or " Remove it."}', str(key), **where)
        for key in entry
        if key not in known
    ]


def model_from_dict(source: Any) -> Model:
    """Build a model, or raise one `InputError` with every problem that can be found."""
    if not isinstance(source, Mapping):
        raise InputError('A model must be an object with "periods" and "products".')
    check_version(source.get("version", 1))
    settings = fields_of(Model)
    problems = unknown_fields(source, ["version", "periods", "products", "resources", *settings])
    given: dict[str, Any] = {name: source.get(name) for name in settings} | {"periods": source.get("periods", ())}
    for name, kind in (("products", Product), ("resources", Resource)):
        entries = source.get(name)
        if entries is None or isinstance(entries, list | tuple):
            entries = [_item(kind, entry, number, problems) for number, entry in enumerate(entries or (), 1)]
        given[name] = entries
    try:
        model = Model(**given)
    except InputError as error:
        faulty = {problem.product for problem in problems if problem.product}
        own = [fault for fault in error.problems if fault.product not in faulty or fault.field not in _NOT_IN_STAND_IN]
        raise InputError(dict.fromkeys(problems + own)) from None
    if problems:
        raise InputError(problems)
    return model


def _item(kind: type[Product] | type[Resource], entry: Any, number: int, problems: list[Problem]) -> Any:
    """Build a product or resource. A faulty one leaves a harmless stand-in, so that the rest is still checked."""
    owner, name = kind.__name__.lower(), f"number {number}"
    if isinstance(entry, Mapping):
        known = fields_of(kind)
        name = known["name"].check(entry.get("name"))[0] or name
        where: dict[str, Any] = {owner: name}
        problems += unknown_fields(entry, list(known), **where)
        try:
            return kind(**{key: value for key, value in entry.items() if key in known})
        except InputError as error:
            problems += [Problem(**vars(problem) | where) for problem in error.problems]
    else:
        problems.append(Problem(f"Entry {number} must be an object with a name and fields.", f"{owner}s"))
    return Product(name, alpha=1, beta=1) if kind is Product else Resource(name, 1)


def model_to_dict(model: Model) -> dict[str, Any]:
    """The JSON form of a model. Fields at their default are left out."""

    def given(item: Any) -> dict[str, Any]:
        kind = type(item)
        values = {name: getattr(item, name) for name, f in fields_of(kind).items() if getattr(item, name) != f.default}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in values.items()}

    return {
        "version": FORMAT_VERSION,
        "periods": list(model.periods),
        **given(model),
        "products": [given(product) for product in model.products],
        "resources": [given(resource) for resource in model.resources],
    }
