"""A sales history as it was exported, to checked rows. Start at `rows.py`."""
