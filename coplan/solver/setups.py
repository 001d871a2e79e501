"""What has been decided about each setup. A table of these choices is (J, T), of small whole numbers."""

import numpy as np

from coplan.shapes import Bools, Ints

NO_SETUP, OPEN, SETUP = -1, 0, 1


def decided(setup: Bools) -> Ints:
    """The choices that leave only this pattern of setups."""
    return np.where(setup, SETUP, NO_SETUP).astype(np.int8)
