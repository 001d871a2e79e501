"""The planning problem as plain, frozen, validated data. The fields are declared in `inputs.py`.

Use `dataclasses.replace` to make a variant; it is validated again.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from coplan.errors import InputError
from coplan.fields import check_fields, is_list
from coplan.model.checks import list_problems, reference_problems
from coplan.model.inputs import ModelInputs, ProductInputs, ResourceInputs
from coplan.model.price_checks import price_problems
from coplan.model.product_checks import product_problems
from coplan.model.unbounded import unbounded_problems


@dataclass(frozen=True)
class Product(ProductInputs):
    """One product. A per-period field is one number, or one entry per period with None for the default."""

    def __post_init__(self) -> None:
        problems = check_fields(self)
        problems += product_problems(self, {problem.field for problem in problems})
        if problems:
            raise InputError(replace(problem, product=self.name) for problem in problems)


@dataclass(frozen=True)
class Resource(ResourceInputs):
    """A machine, line or crew that limits production."""

    def __post_init__(self) -> None:
        if problems := check_fields(self):
            raise InputError(replace(problem, resource=self.name) for problem in problems)


@dataclass(frozen=True)
class Model(ModelInputs):
    """Everything that decides the best plan. With no resources there is no capacity limit."""

    products: Sequence[Product]
    resources: Sequence[Resource] = ()

    def __post_init__(self) -> None:
        for name in ("periods", "products", "resources"):
            if is_list(entries := getattr(self, name)):
                object.__setattr__(self, name, tuple(entries))
        problems = check_fields(self)
        if malformed := list_problems(self, Product, Resource):
            raise InputError(problems + malformed)
        object.__setattr__(self, "periods", tuple(map(str, self.periods)))
        problems += reference_problems(self)
        if problems := problems or price_problems(self) or unbounded_problems(self):
            raise InputError(problems)
