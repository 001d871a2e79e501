"""Every path of prices that the rules allow a product, found by trying them all in exact fractions."""

import math
from fractions import Fraction

from benchmarks.json_form import per_period


def exact(number):
    return Fraction(str(number))


def points_of(product, low, high):
    if "price_list" in product:
        return [exact(point) for point in sorted(set(product["price_list"])) if low <= point <= high]
    step, ending = exact(product["price_step"]), exact(product.get("price_ending", 0))
    counts = range(math.ceil((exact(low) - ending) / step), math.floor((exact(high) - ending) / step) + 1)
    return [ending + count * step for count in counts]


def allowed_paths(model, product):
    """The product needs a list, or a step and a ceiling. Each path comes with its number of changes."""
    count = len(model["periods"])
    floors, ceilings = per_period(product, "min_price", count), per_period(product, "max_price", count, math.inf)
    locks = per_period(product, "locked_price", count, None)
    today = exact(product["today_price"]) if "today_price" in product else None
    paths = [((today,), 0)]
    for t, label in enumerate(model["periods"]):
        is_review = label in model.get("price_reviews", [label]) and not (t and model.get("pricing") == "constant")
        points = points_of(product, floors[t], ceilings[t])
        longer = []
        for path, changes in paths:
            before = path[-1]
            if before is None:
                longer += [((*path, point), 0) for point in points]
                continue
            if floors[t] <= float(before) <= ceilings[t]:
                longer.append(((*path, before), changes))
            most = exact(product["max_price_change"]) * before if "max_price_change" in product else math.inf
            longer += [((*path, p), changes + 1) for p in points if is_review and 0 < abs(p - before) <= most]
        paths = [(path, changes) for path, changes in longer if locks[t] in (None, float(path[-1]))]
    return [([float(price) for price in path[1:]], changes) for path, changes in paths]
