"""Linear programs as arrays, and the solvers that take them."""
