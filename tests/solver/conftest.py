import pytest

from coplan.solver.decomposition.warm_up import compile_loops


@pytest.fixture(scope="session", autouse=True)
def _compiled():
    """So that no test's path through the solver depends on how long compiling takes."""
    compile_loops()
