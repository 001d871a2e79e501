"""Each operation on piecewise-linear functions, against brute force on a grid that holds all their corners."""

import itertools

import numpy as np
import pytest

from coplan.solver.decomposition.piecewise import PIECE, best_split, convolved, maximum, simplified

GRID = np.arange(-20, 80) + 0.5  # the corners are whole numbers, so no function jumps here


def any_function(chance):
    """With jumps, gaps, and stretches that bend either way."""
    corners = np.sort(chance.choice(40, 14, replace=False))
    pieces, y = [], 0.0
    for left, right in itertools.pairwise(corners):
        slope = chance.normal()
        y += chance.choice([0, 0, 0, 3]) * chance.normal()
        if chance.random() > 0.15:
            pieces.append((left, right, y - slope * left, slope))
        y += slope * (right - left)
    return np.array(pieces, PIECE)


def concave_function(chance):
    corners = np.sort(chance.choice(np.arange(-8, 12), chance.integers(1, 6), replace=False))
    if len(corners) == 1:
        return np.array([(corners[0], corners[0], 1.0, 0.5)], PIECE)
    slopes = -np.sort(chance.normal(size=len(corners) - 1))
    heights = np.append(0, np.cumsum(slopes * np.diff(corners)))[:-1]
    return np.array(list(zip(corners, corners[1:], heights - slopes * corners[:-1], slopes, strict=False)), PIECE)


def heights(function, x):
    x = np.asarray(x)[..., None]
    within = (function["left"] <= x) & (x <= function["right"])
    return np.where(within, function["level"] + function["slope"] * x, -np.inf).max(axis=-1)


@pytest.mark.parametrize("seed", range(40))
def test_the_maximum(seed):
    chance = np.random.default_rng(seed)
    one, other = any_function(chance), any_function(chance)
    assert heights(maximum(one, other), GRID) == pytest.approx(np.maximum(heights(one, GRID), heights(other, GRID)))


@pytest.mark.parametrize("seed", range(80))
def test_the_best_split_of_every_quantity(seed):
    chance = np.random.default_rng(seed)
    function, concave = any_function(chance), concave_function(chance)
    splits = np.arange(-8, 12, 0.5)
    expected = np.max(heights(function, GRID[:, None] - splits) + heights(concave, splits), axis=1)
    result = convolved(function, concave)
    assert heights(result, GRID) == pytest.approx(expected)
    assert np.all(result["left"][1:] >= result["right"][:-1])
    assert [best_split(function, concave, x, 1e-12)[0] for x in GRID] == pytest.approx(expected)


@pytest.mark.parametrize("tolerance", [0.01, 1.0, 5.0])
@pytest.mark.parametrize("seed", range(20))
def test_simplifying_never_lowers_a_function_and_raises_it_little(seed, tolerance):
    function = any_function(np.random.default_rng(seed))
    x = np.arange(0, 40, 0.25)
    before, after = heights(function, x), heights(simplified(function, tolerance), x)
    assert np.array_equal(np.isinf(before), np.isinf(after))
    rise = after[np.isfinite(before)] - before[np.isfinite(before)]
    assert -1e-12 <= rise.min() <= rise.max() <= 2 * tolerance


def test_simplifying_a_parabola_leaves_the_pieces_that_its_tolerance_needs():
    """A tangent stays within ε of −x² over a width of 2√ε."""
    x = np.linspace(0, 10, 2001)
    chords = np.array(list(zip(x, x[1:], x[:-1] * x[1:], -(x[:-1] + x[1:]), strict=False)), PIECE)
    assert 10 <= len(simplified(chords, 0.25)) <= 12
