"""What a tied cell can earn within one band of prices, as a concave function of its sales that is never too low.

Each corner of the band, with each step of extra volume from advertising and from the others' prices, is a point of
sales and earnings. The function is the upper hull of these points. It is drawn when it is needed, as the price of the
index changes it.
"""

from typing import Any

import numpy as np

from coplan.solver.decomposition.compiled import inner
from coplan.solver.decomposition.piecewise import PIECE, Function, put
from coplan.solver.decomposition.product import Records

# As in `tied/corners.py`, for one period.
CORNER = np.dtype([(name, float) for name in ("price", "volume", "bonus", "spread", "least_volume")], align=True)
# A volume beyond f(P), the part of it that is a shift, and a convex cost that is never too high.
EXTRA = np.dtype([("volume", float), ("shift", float), ("cost", float)], align=True)
# One product in one period.
MARKET = np.dtype(
    [
        ("gamma", float),
        ("least_sales", float),
        ("most_sales", float),
        ("may_lose", np.int64),
        ("extras", np.int64),  # how many there are
        ("given_shift", float),
        ("shift_cost", float),  # ρ
        ("index_cost", float),  # of 1 in the price
        ("cross_worth", float),  # of 1 in the price above today's, to the other products
        ("today_price", float),
        ("credit", float),  # c and P* of `tied/cross.py`
        ("centre", float),
        ("may_change", np.int64),
        ("most_change", float),
        ("change_cost", float),
        ("same_sales", float),  # sales this near to each other are one point
        ("steepest", float),  # a steeper slope would spoil the arithmetic
    ],
    align=True,
)
VERTEX = np.dtype([("sales", float), ("earned", float), ("price", float), ("shift", float)], align=True)
SALES_SLACK = 300  # times `same_sales`: demand this near to the orders may still pass the audit


@inner
def draw_hull(market: Any, corners: Records, extras: Records, hull: Records) -> int:
    """Write the vertices into `hull`, from the least sales to the most, and return their number."""
    cheapest = extras[0]
    for e in range(market.extras):
        if extras[e].cost < cheapest.cost:
            cheapest = extras[e]
    count = 0
    idle = -np.inf
    idle_price = 0.0
    for c in range(len(corners)):
        corner = corners[c]
        price = corner.price
        level = market.cross_worth * (price - market.today_price) - market.index_cost * price
        level += market.credit * ((price - market.centre) ** 2 - corner.spread) - market.shift_cost * market.given_shift
        for e in range(market.extras):
            extra = extras[e]
            sales = market.gamma * (corner.volume + market.given_shift + extra.volume)
            earned = price * sales + market.gamma * corner.bonus + level - extra.cost
            count = _insert(hull, count, sales, earned, price, market.given_shift + extra.shift, market.same_sales)
        may_vanish = corner.least_volume + market.given_shift + extras[0].volume <= 0
        may_idle = market.may_lose or (may_vanish and market.least_sales == 0)
        if may_idle and (level > idle or (level == idle and price > idle_price)):
            idle, idle_price = level, price
    if idle > -np.inf:
        shift = market.given_shift + cheapest.shift
        count = _insert(hull, count, 0.0, idle - cheapest.cost, idle_price, shift, market.same_sales)

    for i in range(count - 2, -1, -1):
        width = hull[i + 1].sales - hull[i].sales
        hull[i].earned = max(hull[i].earned, hull[i + 1].earned - market.steepest * width)
    for i in range(1, count):
        width = hull[i].sales - hull[i - 1].sales
        hull[i].earned = max(hull[i].earned, hull[i - 1].earned - market.steepest * width)
    return count


@inner
def _is_above(left: Any, right: Any, sales: float, earned: float) -> bool:
    """Whether the point is above the line through two vertices."""
    return (earned - left.earned) * (right.sales - left.sales) > (right.earned - left.earned) * (sales - left.sales)


@inner
def _insert(hull: Records, count: int, sales: float, earned: float, price: float, shift: float, same: float) -> int:
    """Add a point to the hull if it lies above it, drop the vertices that it hides, and return the new count."""
    first, last = 0, count
    while first < last:
        middle = (first + last) // 2
        if hull[middle].sales < sales - same:
            first = middle + 1
        else:
            last = middle
    if last < count and hull[last].sales <= sales + same:
        if earned <= hull[last].earned:
            return count
        sales = hull[last].sales
        last += 1
    elif 0 < first < count and not _is_above(hull[first - 1], hull[first], sales, earned):
        return count

    # The point takes the place of those from `first` up to `last`.
    while first > 1 and _is_above(hull[first - 2], hull[first - 1], sales, earned):
        first -= 1
    while last < count - 1 and _is_above(hull[last], hull[last + 1], sales, earned):
        last += 1
    moved = first + 1 - last
    for n in range(count - last if moved else 0):
        i = count - 1 - n if moved > 0 else last + n
        _put(hull[i + moved], hull[i].sales, hull[i].earned, hull[i].price, hull[i].shift)
    _put(hull[first], sales, earned, price, shift)
    return count + moved


@inner
def _put(vertex: Any, sales: float, earned: float, price: float, shift: float) -> None:
    vertex.sales = sales
    vertex.earned = earned
    vertex.price = price
    vertex.shift = shift


@inner
def as_function(market: Any, hull: Records) -> Function:
    """Within the limits on sales. It has no piece if the hull lies outside them."""
    pieces = np.empty(len(hull), PIECE)
    least = max(market.least_sales, hull[0].sales)
    most = min(market.most_sales, hull[-1].sales)
    if least > most + SALES_SLACK * market.same_sales:
        return pieces[:0]
    count = 0
    for i in range(len(hull) - 1):
        left, right = hull[i], hull[i + 1]
        slope = (right.earned - left.earned) / (right.sales - left.sales)
        level = left.earned - slope * left.sales
        count += put(pieces[count], max(left.sales, least), min(right.sales, most), level, slope)
    if count == 0:
        sales = min(least, market.most_sales)
        put(pieces[0], sales, sales, at_sales(hull, sales)[0], 0.0)
    return pieces[: max(count, 1)]


@inner
def at_sales(hull: Records, sales: float) -> tuple[float, float, float]:
    """The earnings, price and shift."""
    i = 0
    while i + 1 < len(hull) and hull[i + 1].sales < sales:
        i += 1
    left, right = hull[i], hull[min(i + 1, len(hull) - 1)]
    share = min(max((sales - left.sales) / (right.sales - left.sales), 0.0), 1.0) if right.sales > left.sales else 0.0
    earned = left.earned + share * (right.earned - left.earned)
    return earned, left.price + share * (right.price - left.price), left.shift + share * (right.shift - left.shift)
