"""The rows of a history that only add up other rows."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from coplan.names import key
from coplan.workbook.reading.history.export import Export, places_of
from coplan.workbook.reading.table import Totals, is_total, mentions_total

_ALL = re.compile(r"total.*|all( .*)?|alle( .*)?|tous|toutes|todos|overall|ergebnis|result")


def total_rows(export: Export, products: Sequence[str], dates: Sequence[str], readable: Collection[str]) -> set[int]:
    """Rows are counted within the body. `dates` is empty if there are none, and `readable` holds those that are dates.

    A word such as Total settles it where a date or a market should be. Elsewhere it could be a brand or a customer, so
    the row must also add up. So must a row whose product, date or market is blank.
    """
    sure = {*_marked_dates(dates, readable), *_marked_markets(export), *_marked_products(products)}
    blank = set(_blank(export, products, dates)) - sure
    sure |= {
        place for place in blank if any(mentions_total(text) for _, text in export.table.words(export.body[place]))
    }
    labelled = set(_labelled(export)) - sure
    suspects = (labelled | blank) - sure
    if not suspects or 2 * len(suspects) > len(export.body):
        return sure
    plain = [row for place, row in enumerate(export.body) if place not in sure and place not in suspects]
    summed = export.roles["quantity" if "quantity" in export.roles else "revenue"]
    sums = Totals(export.table, plain, [summed])
    counted = [place for place in suspects if export.table.number(export.body[place], summed)]
    found = {place for place in counted if sums.adds_up(export.body[place])}
    for place in sorted(labelled - found - sure)[:1]:
        column = next(c for c, text in export.table.words(export.body[place]) if mentions_total(text))
        if is_total(export.table.text(export.body[place], column)) and column != export.roles.get("season"):
            message = (
                "This looks like a total, but does not add up the rows beside it, so it is used. Delete it if it is."
            )
            export.doubt(export.body[place], column, message)
    return sure | found


def _marked_dates(dates: Sequence[str], readable: Collection[str]) -> Iterator[int]:
    others = set(dates).difference(readable)
    return places_of(dates, {text for text in others if mentions_total(text) or _ALL.fullmatch(key(text))})


def _marked_markets(export: Export) -> Iterator[int]:
    for role in export.roles.keys() & {"market", "channel"}:
        markets = set(texts := export.texts(export.roles[role]))
        wholes = {market for market in markets if mentions_total(market) or _ALL.fullmatch(key(market))}
        yield from places_of(texts, wholes if wholes != markets else ())


def _marked_products(products: Sequence[str]) -> Iterator[int]:
    """A lone "Total", or "Hose Total" beside "Hose"."""
    rows = Counter(products)
    keys = set(map(key, rows))

    def is_sum(name: str) -> bool:
        rest = " ".join(word for word in key(name).split() if not is_total(word))
        return rest != key(name) and len(rows) > 1 and rows[name] == 1 and (is_total(name) or rest in keys)

    return places_of(products, set(filter(is_sum, rows)))


def _labelled(export: Export) -> Iterator[int]:
    """The rows with a word such as Total in any column that has words."""
    for column in export.headers:
        sampled = export.texts(column, export.sample)
        if len(sampled) < len(export.body) and all(text[-1:].isdecimal() for text in sampled):
            continue  # a long column of figures or codes
        values = export.values(column)
        texts = (value for value in set(values) if isinstance(value, str))
        names_a_total = is_total if column == export.roles.get("product") else mentions_total
        yield from places_of(values, set(filter(names_a_total, texts)))


def _blank(export: Export, products: Sequence[str], dates: Sequence[str]) -> Iterator[int]:
    markets = export.texts(export.roles["market"]) if "market" in export.roles else []
    for texts in (products, dates, markets):
        yield from places_of(texts, {""})
