"""The names of the input sheets, and which field a header or a sheet name stands for."""

import difflib
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from coplan.analysis.inputs import NAMED_COLUMNS
from coplan.fields import REQUIRED, Field, fields_of
from coplan.model import Model, Product, Resource
from coplan.model.inputs import PRICE_RULES
from coplan.names import key, letters
from coplan.settings import Settings
from coplan.timeline.parse import DATE_ORDERS

START, SETTINGS, PRODUCTS, CAPACITY, SEASONALITY = "Start", "Settings", "Products", "Capacity", "Seasonality"
FORECAST, WHAT_IF, CROSS_EFFECTS = "Forecast", "What if", "Cross effects"
HISTORY = "Sales history"  # "History" is read too, but Excel keeps that name for itself and lets nobody type it
CONFIRMED = "(input)"  # after a name that could be the planner's own, it says that the input is meant

VERSION = Field("Format version", "Leave this as it is.", name="version", aliases=("coplan format version",))
PRODUCT_FIELDS, RESOURCE_FIELDS = fields_of(Product), fields_of(Resource)
_ON_OWN_SHEETS = ("forecast", "cross_elasticity")
PRODUCT_COLUMNS = {name: f for name, f in PRODUCT_FIELDS.items() if name not in _ON_OWN_SHEETS}
# The rules of prices on Settings: those of every product whose row leaves them blank, then those of the model.
PRICE_SETTINGS = {name: PRODUCT_FIELDS[name] for name in PRICE_RULES}
PRICE_SETTINGS |= {name: fields_of(Model)[name] for name in ("price_reviews", "max_price_index")}
GENERAL_SETTINGS = {n: f for n, f in (fields_of(Model) | fields_of(Settings)).items() if n not in PRICE_SETTINGS}
SETTING_FIELDS = GENERAL_SETTINGS | PRICE_SETTINGS | {"version": VERSION}
# The sheets with a column per period, by name.
PERIOD_SHEETS = {f.label: f for f in (*RESOURCE_FIELDS.values(), *PRODUCT_FIELDS.values()) if f.kind == "per_period"}

# fmt: off
HISTORY_FIELDS = {f.name: f for f in (
    Field("Product", "The product's name or code. An export may be pasted over this sheet, with its own headers.",
          "text", name="product", default=REQUIRED),
    Field("Price", "The price charged for one unit.", name="price", default=REQUIRED, least=None),
    Field("Quantity", "What was sold at that price.", name="quantity", default=REQUIRED, least=None),
    Field("Season", "Optional: the period of the plan that this row is like, such as Jan.", "text", name="season"),
    Field("Advertising", "Optional: what was spent on advertising the product in that period.", name="advertising",
          least=None),
    Field("Date", "Optional: the day, week or month of the sale. Without dates, each row is one whole period.", "text",
          name="date"),
    Field("Market", "Optional: the store, region or channel. Each gets its own level of sales.", "text", name="market"),
)}
# Rows that a planner may add to Settings. They say how this one export is read, so they are not written back.
READING_FIELDS = {f.name: f for f in (
    *(Field(f"{role.title()} column", f"The header of the history's {role} column.", "text", name=f"{role}_column")
      for role in NAMED_COLUMNS),
    Field("Date order", "How the history writes 03/04/2027.", "choice", name="date_order", choices=DATE_ORDERS),
)}
WHAT_IF_FIELDS = {f.name: f for f in (
    Field("Input", "The input to vary, such as Capacity, Advertising budget or Unit cost. Fill in one row or two.",
          "text", name="field", default=REQUIRED),
    Field("Product or resource", "The one to which the values apply. Blank means all of them.", "text", name="item",
          aliases=("product", "resource", "for", "applies to")),
    Field("Values", "One value in each cell: a number such as 40, or a change such as +10% or -5%.", name="values",
          aliases=("value", "value 1"), default=REQUIRED),
)}
CROSS_FIELDS = {f.name: f for f in (
    Field("Product", "The product whose demand moves, named as on Products.", "text", name="product",
          aliases=PRODUCT_FIELDS["name"].aliases),
    Field("Other product", "The product whose price moves it. For the effect the other way, add a second row.", "text",
          name="other", aliases=("other item", "other sku")),
    Field("Cross elasticity", f"{PRODUCT_FIELDS['cross_elasticity'].help} Blank fits it from the sales history.",
          name="cross_elasticity", least=None, aliases=("cross price elasticity", "cross effect", "elasticity")),
)}
# fmt: on

# Result sheets, which may have something added to their names, are never taken for misspelt inputs.
_RESULTS = re.compile(
    r"(summary|prices|production|setups|advertising|plan|capacity use|charts|problems|what[ -]if results?)"
    r"( *(\(.*\)|\d+))?"
)
_NEVER_INPUTS = re.compile(
    r"(start$|notes?\b|coplan record|comparison|stress test|demand fit|fit charts|price changes|orders).*"
)
_REMARK = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\]|[,/]? *[$€£¥%]| in [A-Z]{3})[\s:*]*$")
_LONGEST_HEADER = 300  # characters
_NEVER_MISSPELT = ("lead_time", "receipts")  # "Lead time days" and "Recipes" are the planner's own
_CROSS_NAMES = ("Cross effect", "Cross elasticity", "Cross elasticities", "Cross price effect")
_ALIKE = 0.8  # the share of letters that a misspelling has in common with its word


class Headers:
    """Finds fields by their header, label, name, symbol or alias."""

    def __init__(self, fields: Iterable[Field]) -> None:
        self.spellings: dict[str, tuple[Field, int]] = {}
        for field in fields:
            aliases = [(alias, rank) for rank, alias in enumerate((field.symbol, *field.aliases), 2)]
            for spelling, rank in [(field.header, 0), (field.label, 0), (field.name, 1), *aliases]:
                if spelling:
                    self.spellings.setdefault(letters(spelling), (field, rank))
            if not field.label.endswith("s"):
                self.spellings.setdefault(letters(field.label) + "s", (field, len(aliases) + 2))

    def find(self, text: str) -> Field | None:
        return self.match(text)[0]

    def match(self, text: str) -> tuple[Field | None, str]:
        """The field, and any remark after its name, such as "($)"."""
        text = text[:_LONGEST_HEADER]
        rest = text
        for _ in range(4):
            if (word := letters(rest)) in self.spellings and not (rest == text and "%" in text):
                return self.spellings[word][0], text[len(rest) :].strip()
            rest = _REMARK.sub("", rest)
        return None, ""

    def unit_warning(self, text: str) -> str | None:
        """For a header such as "Setup cost ($000)", whose remark looks as if it scaled the numbers."""
        remark = self.match(text)[1]
        scales = re.search(r"%|000|thousand|million|\b[km][$€£]|[$€£][km]\b|year|annual|minute", remark.lower())
        return f'"{remark}" converts nothing: numbers are used as typed. Check their units.' if scales else None

    def rank(self, text: str) -> int:
        """Lower for a more usual spelling."""
        return self.spellings[letters(text)][1] if letters(text) in self.spellings else len(self.spellings)

    def nearest(self, text: str) -> Field | None:
        """The field of which this looks like a misspelling."""
        text = text[:_LONGEST_HEADER]
        for spelling in (text, _REMARK.sub("", text)):
            word = closest(letters(spelling), self.spellings)
            if word and self.spellings[word][0].name not in _NEVER_MISSPELT:
                return self.spellings[word][0]
        symbols = (self.find(symbol) for symbol in re.findall(r"\(([α-ωΩ])\)", text))
        return next(filter(None, symbols), None)

    def completions(self, text: str) -> list[Field]:
        """The everyday fields of whose label this is one word, as "Cost" is."""
        fields = dict.fromkeys(field for field, _ in self.spellings.values() if not field.advanced)
        return [field for field in fields if key(text) in key(field.label).split()]


def closest(word: str, known: Iterable[str]) -> str | None:
    """The known word that this one misspells: nearly the same letters, or the same with two swapped."""
    known = [option for option in known if len(option) > 3 and option[0] in word[:2]]
    swapped = {word[:n] + word[n + 1] + word[n] + word[n + 2 :] for n in range(len(word) - 1)}
    near = [option for option in known if option in swapped] or difflib.get_close_matches(word, known, 1, _ALIKE)
    return near[0] if near else None


def _sheet_spellings() -> Mapping[str, str]:
    spellings = {"history": HISTORY, "whatif": WHAT_IF, "capacities": CAPACITY, "γ": SEASONALITY}
    names: dict[str, tuple[str, ...]] = {name: (name,) for name in (SETTINGS, PRODUCTS, HISTORY)}
    names[CROSS_EFFECTS] = _CROSS_NAMES
    names |= {name: (name, f.header, f.name, *f.aliases) for name, f in PERIOD_SHEETS.items()}
    for name, words in names.items():
        spellings |= {letters(word) + plural: name for word in words for plural in ("", "s")}
    return spellings


_SHEETS = _sheet_spellings()


def sheet_role(name: str) -> str | None:
    """The input sheet that this name stands for."""
    return None if _RESULTS.fullmatch(key(name)) else _SHEETS.get(letters(key(name).removesuffix(CONFIRMED)))


def may_be_meant_as_input(name: str) -> bool:
    """Whether a sheet is neither an input, nor one of coplan's other sheets, nor marked as a note."""
    return not (sheet_role(name) or _RESULTS.fullmatch(key(name)) or _NEVER_INPUTS.fullmatch(key(name)))


@lru_cache(maxsize=256)
def misspelt_role(name: str) -> str | None:
    """The input sheet that this name nearly stands for, as "Seasonalty" and "Capacity 2025" do."""
    if sheet_role(name) or _RESULTS.fullmatch(key(name)):
        return None
    passed_over = [PRODUCT_FIELDS[field].label for field in _NEVER_MISSPELT]
    words = [word for word, role in _SHEETS.items() if word != "price" and role not in passed_over]
    if re.fullmatch(r"season(s|al|al(factor|index|indice)s?)?", letters(name)):
        return SEASONALITY
    near = closest(letters(name), words) or closest(re.sub(r"\d+$", "", letters(_REMARK.sub("", name))), words)
    return _SHEETS[near] if near else None


def resource_header(field: Field, resource: str) -> str:
    """The header of the Products column that gives a field for one resource."""
    return f"{field.label}: {resource}"
