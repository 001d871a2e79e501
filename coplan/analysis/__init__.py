"""The questions that managers ask, answered with `solve`: compare, sweep and fit."""
