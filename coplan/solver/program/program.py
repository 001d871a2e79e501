"""A program under construction. It is written in the planner's units, and scaled here so that numbers are near 1."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from coplan.shapes import Bools, Floats, Ints, Numbers
from coplan.solver import tuning
from coplan.solver.program.linear import Amount, Linear

NO_ROW = -1


class Matrix(NamedTuple):
    """The scaled program: low ≤ x ≤ high, and rows·x is at most `limit`, or equal to it where `is_equation`."""

    rows: sparse.csr_array
    limit: Floats
    is_equation: Bools
    row_unit: Floats  # what each row was divided by
    low: Floats
    high: Floats
    is_whole: Bools
    money: Floats  # the typical money at stake in each variable
    contradicts: bool  # whether a row with no variables is false


class Program:
    def __init__(self) -> None:
        self.size = 0
        self._height = 0
        self._variables: list[tuple[Floats, Floats, Bools, Floats]] = []
        self._rows: list[tuple[Linear, Floats, bool]] = []

    def number(self, unit: Numbers, low: Numbers = 0.0, high: Numbers = np.inf, money: Numbers = 1.0) -> Linear:
        """Variables of about the size `unit`, in the shape of the arguments. One with no room is a constant."""
        return self._add(unit, low, high, money, is_whole=False)

    def whole(self, low: Numbers, high: Numbers) -> Linear:
        """Variables that take whole values."""
        return self._add(1.0, low, high, 1.0, is_whole=True)

    def switch(self, shape: tuple[int, ...] = ()) -> Linear:
        """Variables that are 0 or 1."""
        return self.whole(np.zeros(shape), 1.0)

    def _add(self, unit: Numbers, low: Numbers, high: Numbers, money: Numbers, is_whole: bool) -> Linear:
        units, lows, highs, moneys = np.broadcast_arrays(unit, low, high, money)
        free = np.asarray(highs - lows > tuning.NO_ROOM * units)
        count = int(np.count_nonzero(free))
        columns = np.zeros(free.shape, dtype=np.intp)
        columns[free] = np.arange(self.size, self.size + count)
        self.size += count
        scale = units[free]
        self._variables.append((lows[free] / scale, highs[free] / scale, np.full(count, is_whole), moneys[free]))
        return Linear(np.where(free, units, 0.0)[..., None], columns[..., None], np.where(free, 0.0, lows))

    def at_most(self, small: Amount, large: Amount, where: Bools | bool = True) -> Ints:
        """Add rows, and return their numbers, with `NO_ROW` outside `where`."""
        return self._require(Linear.of(small), Linear.of(large), where, is_equation=False)

    def equal(self, one: Amount, other: Amount, where: Bools | bool = True) -> Ints:
        return self._require(Linear.of(one), Linear.of(other), where, is_equation=True)

    def _require(self, left: Linear, right: Linear, where: Bools | bool, is_equation: bool) -> Ints:
        if self._rows and not np.any(where):
            return np.full(np.broadcast_shapes(left.shape, right.shape), NO_ROW)
        difference = left - right
        chosen = where & np.isfinite(difference.constant)
        size = np.abs(left.constant) + np.abs(right.constant)
        rows = difference[chosen]
        numbers = np.full(difference.shape, NO_ROW)
        numbers[chosen] = np.arange(self._height, self._height + len(rows.constant))
        self._height += len(rows.constant)
        self._rows.append((rows, size[chosen], is_equation))
        return numbers

    def matrix(self) -> Matrix:
        blocks = [block for block, _, _ in self._rows]
        heights = [len(block.constant) for block in blocks]
        widths = np.repeat([block.factors.shape[-1] for block in blocks], heights)
        factors = np.concatenate([block.factors.ravel() for block in blocks])
        columns = np.concatenate([block.columns.ravel() for block in blocks])
        present = factors != 0
        row_of = np.repeat(np.arange(self._height), widths)[present]
        rows = sparse.csr_array((factors[present], (row_of, columns[present])), shape=(self._height, self.size))
        rows.eliminate_zeros()

        lengths = np.diff(rows.indptr)
        row_unit = np.ones(self._height)
        row_unit[lengths > 0] = np.maximum.reduceat(np.abs(rows.data), rows.indptr[:-1][lengths > 0])
        rows.data /= np.repeat(row_unit, lengths)
        limit = -np.concatenate([block.constant for block in blocks]) / row_unit
        is_equation = np.repeat([equation for _, _, equation in self._rows], heights)

        size = np.concatenate([size for _, size, _ in self._rows])
        breach = np.where(is_equation, np.abs(limit), -limit)
        contradicts = bool(np.any((lengths == 0) & (breach > tuning.ROUNDING_IN_A_ROW * size)))
        limit[lengths == 0] = 0.0
        low, high, is_whole, money = (np.concatenate(each) for each in zip(*self._variables, strict=True))
        return Matrix(rows, limit, is_equation, row_unit, low, high, is_whole, money, contradicts)

    def costs(self, cost: Linear) -> Floats:
        """The factor of each variable in one expression."""
        return np.bincount(cost.columns, cost.factors, max(self.size, 1))[: self.size].astype(float)
