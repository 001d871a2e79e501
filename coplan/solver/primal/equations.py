"""A program as the interior-point method needs it, A·x = b with limits on x, and a solver for A·diag(w)·Aᵀ."""

from typing import Any

import numpy as np
import qdldl
from scipy import sparse

from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.program.program import Matrix

ABSENT = -1


class Equations:
    """A row on one variable becomes its limit, a variable with no room is left out, and other rows get a slack.

    `free` lists the program's variables that remain, which come first in x. `row_of` gives each row's new place.
    """

    def __init__(self, matrix: Matrix) -> None:
        is_limit = ~matrix.is_equation & (np.diff(matrix.rows.indptr) <= 1)
        low, high = _limits(matrix, is_limit)
        self.free = np.flatnonzero(high - low > tuning.NO_ROOM)
        self._resting = low.copy()
        kept = np.flatnonzero(~is_limit)
        self.row_of = np.full(len(is_limit), ABSENT)
        self.row_of[kept] = np.arange(len(kept))
        self.row_unit = matrix.row_unit[kept]

        rows = matrix.rows[kept]
        fixed = low.copy()
        fixed[self.free] = 0.0
        self.b = matrix.limit[kept] - rows @ fixed
        self.slack_rows = np.flatnonzero(~matrix.is_equation[kept])
        slacks = sparse.eye_array(len(kept), format="csc")[:, self.slack_rows]
        self.a = sparse.hstack([rows.tocsc()[:, self.free], slacks], format="csc")
        self.a.sort_indices()
        self._transposed = self.a.T  # it shares the entries, so it follows any change to them

        stakes = abs(rows[self.slack_rows]) @ matrix.money
        self.low = np.append(low[self.free], np.zeros(len(stakes)))
        self.high = np.append(high[self.free], np.full(len(stakes), np.inf))
        self.money = np.append(matrix.money[self.free], stakes)
        self._factors: Any = None
        self._find_pattern()

    def whole(self, x: Floats) -> Floats:
        """The values of all the program's variables."""
        values = self._resting.copy()
        values[self.free] = x[: len(self.free)]
        return values

    def reduced(self, values: Floats) -> Floats:
        """From an entry for each of the program's variables to one for each of x, with 0 for the slacks."""
        return np.append(values[self.free], np.zeros(len(self.slack_rows)))

    def with_slacks(self, x: Floats) -> Floats:
        """From a point whose slacks are 0, to one whose slacks are as far as their rows are from equality."""
        return np.append(x[: len(self.free)], np.abs(self.b - self.a @ x)[self.slack_rows])

    def times(self, x: Floats) -> Floats:
        return self.a @ x

    def transposed_times(self, y: Floats) -> Floats:
        return self._transposed @ y

    def _find_pattern(self) -> None:
        """List the pairs of entries that share a column, and where each pair adds to the upper triangle."""
        a = self.a
        height = a.shape[0]
        lengths = np.diff(a.indptr)
        column = np.repeat(np.arange(a.shape[1]), lengths)
        partners = a.indptr[1:][column] - np.arange(a.nnz)  # an entry itself, and those below it
        self._one: Ints = np.repeat(np.arange(a.nnz), partners)
        distance = np.arange(len(self._one)) - np.repeat(np.cumsum(partners) - partners, partners)
        self._other = self._one + distance
        self._column = column[self._one]
        self._products: Floats | None = None

        upper, lower = a.indices[self._one], a.indices[self._other].astype(np.int64)
        crowded = np.flatnonzero(np.bincount(a.indices, minlength=height) > tuning.CROWDED_ROW)
        self._padding = _padding(height, len(crowded))
        size = height + self._padding
        diagonal = np.arange(size) * (size + 1)
        pairs = lower * size + upper
        blanks = np.add.outer(np.arange(height, size) * size, crowded).ravel()
        places, place_of = np.unique(np.concatenate([diagonal, pairs, blanks]), return_inverse=True)
        self._diagonal = place_of[:size]
        self._place = place_of[size : size + len(pairs)]
        starts = np.searchsorted(places, np.arange(size + 1) * size)
        self._normal = sparse.csc_matrix((np.ones(len(places)), places % size, starts), shape=(size, size))

    def entries(self, rows: Ints, variables: Ints) -> Ints:
        """The places in A's data of the entries in these rows for these of the program's variables."""
        height = self.a.shape[0]
        columns = np.repeat(np.arange(self.a.shape[1]), np.diff(self.a.indptr))
        return np.searchsorted(columns * height + self.a.indices, np.searchsorted(self.free, variables) * height + rows)

    def change(self, entries: Ints, values: Floats) -> None:
        """Give new values to some of the entries of A, by their places in its data."""
        self.a.data[entries] = values
        self._products = None

    def factor(self, weights: Floats) -> bool:
        """Get ready to `solve` with these weights, or return False if that cannot be done."""
        if self._products is None:
            self._products = self.a.data[self._one] * self.a.data[self._other]
        entries = np.bincount(self._place, self._products * weights[self._column], self._normal.nnz).astype(float)
        entries[self._diagonal] *= 1 + tuning.DIAGONAL_BOOST
        entries[self._diagonal] += tuning.LEAST_DIAGONAL / self.money.max()
        self._normal.data = entries
        try:
            if self._factors is None:
                self._factors = qdldl.Solver(self._normal, upper=True)
            else:
                self._factors.update(self._normal, upper=True)
        except (ValueError, RuntimeError):
            return False
        return True

    def solve(self, right_side: Floats) -> Floats:
        return self._factors.solve(np.append(right_side, np.zeros(self._padding)))[: len(right_side)]


def _padding(height: int, crowded_rows: int) -> int:
    """How many blank rows to join to the crowded ones, so that QDLDL's ordering takes those for dense.

    It then sets them aside until last. Otherwise its time grows with the square of the number of products.
    """
    if not 0 < crowded_rows <= tuning.MOST_PADDED_ROWS:
        return 0
    return int(tuning.DENSE_ROW * np.sqrt(height))


def _limits(matrix: Matrix, is_limit: Bools) -> tuple[Floats, Floats]:
    """The variables' limits, narrowed by the rows on one variable. Each such row has a factor of 1 or −1."""
    rows = matrix.rows
    single = np.flatnonzero(is_limit & (np.diff(rows.indptr) == 1))
    column = rows.indices[rows.indptr[single]]
    from_above = rows.data[rows.indptr[single]] > 0
    limit = matrix.limit[single]
    low, high = matrix.low.copy(), matrix.high.copy()
    np.minimum.at(high, column[from_above], limit[from_above])
    np.maximum.at(low, column[~from_above], -limit[~from_above])
    return low, high
