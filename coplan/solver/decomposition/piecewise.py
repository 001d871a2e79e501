"""Piecewise-linear functions of one quantity, such as the worth of a stock.

A function is an array of pieces, from left to right. A piece is level + slope·x between `left` and `right`. The
function may jump, and it has no value where it has no piece. No operation here lowers a function, beyond rounding in
the last digit, which is what lets the dynamic program prove a bound.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from coplan.solver.decomposition.compiled import inner

PIECE = np.dtype((np.record, [("left", float), ("right", float), ("level", float), ("slope", float)]), align=True)
Piece = Any  # one record of that type, whose fields numba reads as attributes
Function = NDArray[Any]
ROUNDING = 1e-13  # a jump of this share of the value is taken for none


@inner
def height(piece: Piece, x: float) -> float:
    return piece.level + piece.slope * x


@inner
def put(piece: Piece, left: float, right: float, level: float, slope: float) -> bool:
    """Fill in a piece, and say whether it has any width."""
    piece.left = left
    piece.right = right
    piece.level = level
    piece.slope = slope
    return right > left


@inner
def clipped(function: Function, ahead: float, low: float, high: float, level: float, slope: float) -> Function:
    """f(x + ahead) + level + slope·x, for x from `low` to `high` only."""
    result = np.empty(len(function), PIECE)
    count = 0
    for i in range(len(function)):
        piece = function[i]
        left = max(piece.left - ahead, low)
        right = min(piece.right - ahead, high)
        count += put(result[count], left, right, height(piece, ahead) + level, piece.slope + slope)
    return result[:count]


@inner
def penalised(function: Function, target: float, rate: float) -> Function:
    """f(x) − rate·max(0, target − x)."""
    result = np.empty(len(function) + 2, PIECE)
    count = 0
    for i in range(len(function)):
        piece = function[i]
        below = min(piece.right, target)
        count += put(result[count], piece.left, below, piece.level - rate * target, piece.slope + rate)
        count += put(result[count], max(piece.left, target), piece.right, piece.level, piece.slope)
    return result[:count]


@inner
def maximum(one: Function, other: Function) -> Function:
    """The greater of two functions, or the one that has a value."""
    result = np.empty(4 * (len(one) + len(other)) + 1, PIECE)
    count = i = k = 0
    x = -np.inf
    while i < len(one) or k < len(other):
        one_starts = max(one[i].left, x) if i < len(one) else np.inf
        other_starts = max(other[k].left, x) if k < len(other) else np.inf
        left = min(one_starts, other_starts)
        if one_starts < other_starts:
            leader = one[i]
            x = min(leader.right, other_starts)
        elif other_starts < one_starts:
            leader = other[k]
            x = min(leader.right, one_starts)
        else:
            x = min(one[i].right, other[k].right)
            lead_left = height(one[i], left) - height(other[k], left)
            lead_right = height(one[i], x) - height(other[k], x)
            leader = one[i] if lead_left + lead_right >= 0 else other[k]
            if lead_left * lead_right < 0:
                first, leader = (one[i], other[k]) if lead_left > 0 else (other[k], one[i])
                crossing = min(left + (x - left) * lead_left / (lead_left - lead_right), x)
                count += put(result[count], left, crossing, first.level, first.slope)
                left = crossing
        last = result[max(count - 1, 0)]
        if count > 0 and last.right == left and last.level == leader.level and last.slope == leader.slope:
            last.right = x
        else:
            count += put(result[count], left, x, leader.level, leader.slope)
        if i < len(one) and one[i].right <= x:
            i += 1
        if k < len(other) and other[k].right <= x:
            k += 1
    return result[:count]


@inner
def _bends_down(piece: Piece, after: Piece) -> bool:
    """Whether one piece carries on from another as a concave function would."""
    x = piece.right
    jump = abs(height(piece, x) - height(after, x))
    size = abs(piece.level) + abs(piece.slope * x)
    return after.left == x and after.slope <= piece.slope and jump <= ROUNDING * size


@inner
def convolved(function: Function, concave: Function) -> Function:
    """The most of f(x − s) + g(s) over s, where g is `concave`. It may be one piece with no width.

    Each concave arc of f is combined with g by taking their pieces in order of slope, here from the right. An arc
    that once falls below those to its left stays below them further left, so that is where it is cut off.
    """
    result = np.empty(len(function) * (len(concave) + 1), PIECE)
    fresh = np.empty(len(function) + len(concave), PIECE)
    count = first = 0
    for last in range(len(function)):
        if last + 1 < len(function) and _bends_down(function[last], function[last + 1]):
            continue
        i = last
        k = len(concave) - 1
        y = function[i].right
        y_worth = height(function[i], y)
        s = concave[k].right
        s_worth = height(concave[k], s)
        made = 0
        beaten = False
        while (i >= first or k >= 0) and not beaten:
            right = y + s
            if k < 0 or (i >= first and function[i].slope <= concave[k].slope):
                piece = function[i]
                level = height(piece, -s) + s_worth
                y = piece.left
                y_worth = height(piece, y)
                i -= 1
            else:
                piece = concave[k]
                level = height(piece, -y) + y_worth
                s = piece.left
                s_worth = height(piece, s)
                k -= 1
            new = fresh[made]
            put(new, y + s, right, level, piece.slope)
            while count > 0 and result[count - 1].right > new.left and not beaten:
                old = result[count - 1]
                low = max(old.left, new.left)
                lead_low = height(new, low) - height(old, low)
                if lead_low >= 0:
                    old.right = low
                else:
                    lead_high = max(height(new, old.right) - height(old, old.right), 0.0)
                    old.right -= (old.right - low) * lead_high / (lead_high - lead_low)
                    new.left = old.right
                    beaten = True
                count -= old.right <= old.left
            made += new.right > new.left
        for n in range(made):
            result[count + n] = fresh[made - 1 - n]
        count += made
        first = last + 1
    return result[:count]


@inner
def simplified(function: Function, usual: float, far: float = np.inf, growth: float = 0.0) -> Function:
    """A function with fewer pieces that is never below this one, and about a tolerance above it at the most.

    The tolerance is the `usual` one, and has this `growth` for each unit by which x is beyond `far`.
    From where the last line ended, a line takes in pieces for as long as some slope keeps it within those limits.
    """
    result = np.empty(len(function), PIECE)
    count = first = 0
    while first < len(function):
        piece = function[first]
        x = piece.left
        y = height(piece, x)
        tolerance = usual + growth * max(x - far, 0.0)
        if count > 0 and result[count - 1].right == x and 0 < height(result[count - 1], x) - y <= tolerance:
            y = height(result[count - 1], x)
        right = piece.right
        per_far = 1 / (right - x)
        least = (height(piece, right) - y) * per_far
        most = least + tolerance * per_far
        flattest = steepest = piece.slope
        after = first + 1
        while after < len(function) and function[after].left == right:
            piece = function[after]
            per_near = per_far
            per_far = 1 / (piece.right - x)
            slope_near = (height(piece, right) - y) * per_near
            slope_far = (height(piece, piece.right) - y) * per_far
            needed = max(least, max(slope_near, slope_far))
            most = min(most, min(slope_near + tolerance * per_near, slope_far + tolerance * per_far))
            if needed > most:
                break
            least = needed
            right = piece.right
            flattest = min(flattest, piece.slope)
            steepest = max(steepest, piece.slope)
            after += 1
        slope = min(max(least, flattest), steepest)
        level = -np.inf
        for i in range(first, after):
            piece = function[i]
            tilt = piece.slope - slope
            level = max(level, piece.level + max(tilt * piece.left, tilt * piece.right))
        count += put(result[count], x, right, level, slope)
        first = after
    return result[:count]


@inner
def best_split(function: Function, concave: Function, x: float, slack: float) -> tuple[float, float, float]:
    """The most of f(x − s) + g(s), the s that gives it, and g(s). f reaches `slack` beyond the ends of its pieces."""
    best = -np.inf
    best_s = best_part = 0.0
    for i in range(len(function)):
        piece = function[i]
        if x - piece.right - slack > concave[-1].right or x - piece.left + slack < concave[0].left:
            continue
        for k in range(len(concave)):
            part = concave[k]
            wish = x - piece.left if part.slope > piece.slope else x - piece.right
            s = min(max(wish, part.left), part.right)
            total = height(piece, x - s) + height(part, s)
            if total > best and piece.left - slack <= x - s <= piece.right + slack:
                best, best_s, best_part = total, s, height(part, s)
    return best, best_s, best_part
