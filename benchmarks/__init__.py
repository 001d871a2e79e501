"""Seeded models, an independent SCIP formulation, and the commands that measure coplan against it."""
