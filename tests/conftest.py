from importlib.util import find_spec

# SCIP is a second opinion for developers, and is not to be had everywhere.
_NEED_SCIP = [
    "benchmarks/test_commands.py",
    "benchmarks/test_scip.py",
    "solver/test_against_scip.py",
    "solver/test_cross_effects.py",
    "solver/test_one_product.py",
    "solver/test_price_rules.py",
    "solver/test_runs.py",
]
collect_ignore = [] if find_spec("pyscipopt") else _NEED_SCIP
