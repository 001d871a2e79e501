"""The dissertation's outer approximation. Start at `approximation.py`."""
