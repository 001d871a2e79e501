"""Tied prices: those under a rule of prices or a cross effect, which cannot follow a cell's sales by themselves."""
