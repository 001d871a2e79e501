"""The decomposition that keeps every rule of a product. Only this package, and those built on it, need numba."""
