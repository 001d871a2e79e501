"""An array of linear expressions, which adds, scales, indexes and broadcasts as a numpy array does."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from coplan.shapes import Bools, Floats, Ints, Numbers


class Linear:
    """Each entry is its `constant` plus Σ factor·x[column]. `factors` and `columns` have one more axis, of terms."""

    __slots__ = ("columns", "constant", "factors")
    __array_ufunc__ = None  # so that array + Linear comes here, and not to numpy

    def __init__(self, factors: Floats, columns: Ints, constant: Numbers) -> None:
        self.factors = factors
        self.columns = columns
        self.constant = np.asarray(constant)

    @classmethod
    def of(cls, amount: Amount) -> Linear:
        if isinstance(amount, Linear):
            return amount
        no_terms = (*np.shape(amount), 0)
        return cls(np.empty(no_terms), np.empty(no_terms, dtype=np.intp), np.asarray(amount, dtype=float))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    @property
    def varies(self) -> Bools:
        """Whether each entry depends on any variable."""
        return np.asarray(self.factors.any(axis=-1))

    def broadcast(self, shape: tuple[int, ...]) -> Linear:
        if shape == self.shape:
            return self
        with_terms = (*shape, self.factors.shape[-1])
        factors = np.broadcast_to(self.factors, with_terms)
        columns = np.broadcast_to(self.columns, with_terms)
        return Linear(factors, columns, np.broadcast_to(self.constant, shape))

    def __getitem__(self, index: Any) -> Linear:
        return Linear(self.factors[index], self.columns[index], self.constant[index])

    def __add__(self, other: Amount) -> Linear:
        if not isinstance(other, Linear):
            constant = self.constant + other
            wide = self.broadcast(constant.shape)
            return Linear(wide.factors, wide.columns, constant)
        constant = self.constant + other.constant
        one = self.broadcast(constant.shape)
        other = other.broadcast(constant.shape)
        factors = np.concatenate([one.factors, other.factors], axis=-1)
        return Linear(factors, np.concatenate([one.columns, other.columns], axis=-1), constant)

    def __mul__(self, scale: Numbers | Bools) -> Linear:
        constant = self.constant * scale
        wide = self.broadcast(constant.shape)
        return Linear(wide.factors * np.asarray(scale)[..., None], wide.columns, constant)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Linear:
        return Linear(-self.factors, self.columns, -self.constant)

    def __sub__(self, other: Amount) -> Linear:
        return self + -other

    def __rsub__(self, other: Numbers) -> Linear:
        return -self + other

    def __truediv__(self, scale: Numbers) -> Linear:
        return self * (1 / scale)

    def sum(self, axis: int | None = None) -> Linear:
        if axis is None:
            return Linear(self.factors.ravel(), self.columns.ravel(), self.constant.sum())
        constant = self.constant.sum(axis=axis)
        with_terms = (*constant.shape, self.shape[axis] * self.factors.shape[-1])
        factors = np.moveaxis(self.factors, axis, -2).reshape(with_terms)
        return Linear(factors, np.moveaxis(self.columns, axis, -2).reshape(with_terms), constant)

    def delayed(self, periods: Ints | int) -> Linear:
        """A (J, T) table with each row moved later by its number of periods, and zeros before."""
        products, count = self.shape
        source = np.arange(count) - np.reshape(periods, (-1, 1))
        return self[np.arange(products)[:, None], np.maximum(source, 0)] * (source >= 0)

    def value(self, x: Floats) -> Floats:
        """The entries, given the values of the variables."""
        if not x.size:
            return self.constant.copy()
        return self.constant + (self.factors * x[self.columns]).sum(axis=-1)


Amount = Linear | Floats | float


def total(amounts: Iterable[Amount]) -> Linear:
    """The sum of all the entries of all the amounts."""
    sums = [Linear.of(amount).sum() for amount in (0.0, *amounts)]
    factors = np.concatenate([each.factors for each in sums])
    columns = np.concatenate([each.columns for each in sums])
    return Linear(factors, columns, sum(float(each.constant) for each in sums))


def joined(*amounts: Amount) -> Linear:
    """Single entries and rows of entries, end to end as one row."""
    rows = [Linear.of(amount) for amount in amounts]
    rows = [row if row.shape else row[None] for row in rows]
    constant = np.concatenate([row.constant for row in rows])
    terms = max(row.factors.shape[-1] for row in rows)
    factors = np.zeros((len(constant), terms))
    columns = np.zeros((len(constant), terms), dtype=np.intp)
    start = 0
    for row in rows:
        count, width = row.factors.shape
        factors[start : start + count, :width] = row.factors
        columns[start : start + count, :width] = row.columns
        start += count
    return Linear(factors, columns, constant)
