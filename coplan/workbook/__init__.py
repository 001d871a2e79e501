"""Cells to a model, and a result to cells."""
