"""A faster decomposition for tidy models, in which a lot serves a run of whole periods. Start at `root.py`."""
