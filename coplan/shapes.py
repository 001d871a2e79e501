"""The types of arrays. Shapes are given in J products, T periods and R resources."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]
Ints = NDArray[np.integer[Any]]
Numbers = Floats | float  # an array, or one number that stands for all its entries
