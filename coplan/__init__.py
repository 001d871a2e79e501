"""Plan prices, production, setups and advertising together.

The names in `__all__` are the public API. Everything else in the package may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

if TYPE_CHECKING:
    from coplan.analysis.comparison import compare
    from coplan.analysis.fitting import fit
    from coplan.analysis.stress_test import stress
    from coplan.analysis.what_if import sweep
    from coplan.errors import CoplanError, InfeasibleError, InputError, NoPlanError
    from coplan.model import Model, Product, Resource
    from coplan.result import Result
    from coplan.solver.search import solve
    from coplan.workbook.files import read, write

__all__ = [
    "CoplanError",
    "InfeasibleError",
    "InputError",
    "Model",
    "NoPlanError",
    "Product",
    "Resource",
    "Result",
    "compare",
    "fit",
    "read",
    "solve",
    "stress",
    "sweep",
    "write",
]

# Loaded on first use, so that `coplan --help` does not wait for numpy and the solver.
_HOMES = {
    "analysis.comparison": ["compare"],
    "analysis.fitting": ["fit"],
    "analysis.stress_test": ["stress"],
    "analysis.what_if": ["sweep"],
    "errors": ["CoplanError", "InfeasibleError", "InputError", "NoPlanError"],
    "model": ["Model", "Product", "Resource"],
    "result": ["Result"],
    "solver.search": ["solve"],
    "workbook.files": ["read", "write"],
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"coplan.{home}"), name)
    raise AttributeError(f"module 'coplan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
