"""Cells to a model, and a result to cells.

A `Grid` is cells as read, a `Document` what they mean, and a `Sheet` cells to be written. `reading` turns grids into a
document, `inputs` and `report` make sheets, and `storage` moves all three to and from files. `run` joins them up.
"""
