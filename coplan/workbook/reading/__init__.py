"""Grids of cells to a `Document`, whether they come from a file or from live Excel."""
