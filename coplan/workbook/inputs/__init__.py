"""A `Document` to the input sheets that a planner fills in."""
