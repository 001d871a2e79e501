"""How an input field is declared and checked. Templates, readers and the reference page follow from this."""

import dataclasses
import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from numbers import Real
from typing import Any, Literal

from coplan.errors import Problem

Kind = Literal["text", "choice", "flag", "number", "per_period", "per_resource", "per_product", "numbers", "labels"]
PerPeriod = float | tuple[float | None, ...]
PerResource = float | Mapping[str, float]

REQUIRED: Any = dataclasses.MISSING
LARGEST = 1e15  # Excel holds 15 digits, and products of larger inputs would overflow the solver


@dataclass(frozen=True)
class Field:
    """One input. `above` and `below` are strict limits and `least` is inclusive.

    `choices` are the values of a choice, or the words that a number field takes in place of a number.
    `advanced` fields are kept out of a beginner's way, folded with the others of their `subject`.
    """

    label: str
    help: str
    kind: Kind = "number"
    symbol: str = ""
    aliases: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    least: float | None = 0.0
    above: float | None = None
    below: float | None = None
    whole: bool = False
    advanced: bool = False
    subject: str = ""
    name: str = ""
    default: Any = None

    @property
    def header(self) -> str:
        return f"{self.label} ({self.symbol})" if self.symbol else self.label

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def allowed(self) -> str:
        """The values that the field takes, in words. For a list of numbers, those that each entry takes."""
        if self.kind in ("text", "flag"):
            return "some text" if self.kind == "text" else "yes or no"
        if self.kind == "labels":
            return "a list of period labels"
        if self.kind == "choice":
            return "one of " + ", ".join(self.choices)
        limits = []
        if self.above is not None:
            limits.append(f"above {self.above:g}")
        elif self.least is not None:
            limits.append(f"of {self.least:g} or more")
        if self.below is not None:
            limits.append(f"below {self.below:g}")
        number = f"a {'whole ' * self.whole}number {' and '.join(limits)}".strip()
        return " or ".join([number, *(f'"{word}"' for word in self.choices)])

    def check(self, value: Any) -> tuple[Any, list[Problem]]:
        """Return the value in its stored form (floats, tuples), and what is wrong with it. None means the default."""
        problems: list[Problem] = []

        def one(entry: Any, period: int | None = None, resource: str | None = None) -> Any:
            try:
                if entry is None and resource is not None:
                    raise ValueError(f"{self.header} is blank. Enter {self.allowed}, or remove the pair.")
                return self._single(entry)
            except ValueError as fault:
                problems.append(Problem(str(fault), self.name, period=period, resource=resource))

        if self.kind == "per_resource" and isinstance(value, Mapping):
            value = {str(key): one(entry, resource=str(key)) for key, entry in value.items() if entry is not None}
        elif self.kind == "per_product" and isinstance(value, Mapping):
            value = {str(key): one(entry, resource=str(key)) for key, entry in value.items()} or None
        elif self.kind == "per_period" and is_list(value):
            value = tuple(None if v is None and not self.required else one(v, t) for t, v in enumerate(value))
        elif self.kind in ("per_product", "numbers", "labels") and value is not None:
            try:
                value = self._several(value)
            except ValueError as fault:
                return None, [Problem(str(fault), self.name)]
        else:
            value = one(value)
        return value, problems

    def _several(self, value: Any) -> Any:
        """A list of numbers or of period labels. One entry may stand for a list."""
        if self.kind == "per_product":
            raise ValueError(f'{self.header} needs a number for each other product, as in {{"Large can": 0.3}}.')
        entries = [entry for entry in (value if is_list(value) else [value]) if entry is not None]
        if self.kind == "numbers":
            return tuple(self._single(entry) for entry in entries) or None
        if any(isinstance(entry, bool) or not isinstance(entry, str | Real | date) for entry in entries):
            raise ValueError(f"{self.header} is {value!r:.60}. Enter {self.allowed}.")
        return tuple(map(str, entries))

    def _single(self, value: Any) -> Any:
        if value is None:
            if self.required:
                raise ValueError(f"{self.header} is missing. Enter {self.allowed}.")
            return self.default
        if hasattr(value, "item") and getattr(value, "ndim", 1) == 0:  # a numpy scalar
            value = value.item()
        if isinstance(value, bool):
            if self.kind == "flag":
                return value
        elif self.kind == "text":
            if isinstance(value, str | int) and str(value).strip():
                return str(value)
        elif isinstance(value, str):
            if value in self.choices:
                return value
        elif self.kind not in ("choice", "flag") and isinstance(value, float | Real):
            if LARGEST < abs(value) < math.inf:  # type: ignore[operator]
                raise ValueError(f"{self.header} is beyond {LARGEST:g}. Use larger units, or leave it blank.")
            if self._within(float(value)):
                return int(float(value)) if self.whole else float(value)
        shown = f"{value:g}" if isinstance(value, float) else repr(value)[:60]
        hint = suggest(value, self.choices) if isinstance(value, str) else ""
        raise ValueError(f"{self.header} is {shown}. Enter {self.allowed}.{hint}")

    def _within(self, number: float) -> bool:
        return (
            math.isfinite(number)
            and (not self.whole or number.is_integer())
            and (self.least is None or number >= self.least)
            and (self.above is None or number > self.above)
            and (self.below is None or number < self.below)
        )


def declare(default: Any, label: str, help: str, **details: Any) -> Any:
    """A dataclass field that carries its `Field`. A required one is reported as missing, with the other problems."""
    metadata = {"field": Field(label, help, default=default, **details)}
    return dataclasses.field(default=None if default is REQUIRED else default, metadata=metadata)


_DECLARED: dict[type, dict[str, Field]] = {}


def fields_of(owner: type) -> dict[str, Field]:
    """The declared fields of a dataclass, by name, in order."""
    if owner not in _DECLARED:
        declared = (f for f in dataclasses.fields(owner) if "field" in f.metadata)
        _DECLARED[owner] = {f.name: dataclasses.replace(f.metadata["field"], name=f.name) for f in declared}
    return _DECLARED[owner]


def check_fields(instance: Any) -> list[Problem]:
    """Put each declared field of a frozen dataclass in its stored form, and return what is wrong."""
    problems = []
    for name, field in fields_of(type(instance)).items():
        value, faults = field.check(getattr(instance, name))
        object.__setattr__(instance, name, value)
        problems += faults
    return problems


def is_list(value: Any) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping) and getattr(value, "ndim", 1) > 0
    )


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or nothing if none is near."""
    spellings = {option.casefold(): option for option in known}
    nearest = difflib.get_close_matches(word[:100].strip().casefold(), spellings, n=1, cutoff=0.5)
    return f' Did you mean "{spellings[nearest[0]]}"?' if nearest else ""
