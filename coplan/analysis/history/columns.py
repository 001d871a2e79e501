"""Which column of an export holds what, by the headers that ERP systems and shops usually write."""

import re
from collections.abc import Mapping
from functools import lru_cache

from coplan.names import letters, unaccented
from coplan.timeline import words

_ITEM = "(product|prod|item|article|material|part|sku|stock|variant|artikel|produkt|produit|producto|articulo|articolo)"
_CODE = "(id|code|no|nr|num|number|nummer|key|ref|reference|sku)"
_NAME = "(name|title|description|desc|bezeichnung)"
_PRICE = "(price|preis|prix|precio|prezzo|prijs|preco)"
_UNITS = "(quantity|qty|units|menge|quantite|qte|cantidad|quantita|aantal|quantidade)"
_SOLD = "(sold|sales?|invoiced?|billed|billing|shipped|delivered|net|total|line|lineitem|item|product)"
_REGULAR = "(daily|weekly|monthly)"
_PLACE = "(store|shop|outlet|branch|filiale|magasin|tienda)"
_AREA = "(region|territory|area|zone|district|salesorg|salesorganization|gebiet)"
_DATE = "(date|datum|fecha|data|datetime|timestamp|dt)"

CODE, LIST_PRICE, VAGUE = "code", "list price", "vague"

# For each role, patterns for a header's letters, the likeliest first. Some have a mark that the reader needs.
_PATTERNS: dict[str, list[tuple[str, str]]] = {
    "product": [
        (f"(lineitem|line)?{_ITEM}{_CODE}|(lineitem)?skus?|matnr|(id|code|codigo|codice|ref)(de)?{_ITEM}", CODE),
        ("upc|ean|gtin|barcode|asin|plu", CODE),
        ("products?", ""),
        (f"(lineitem|line)?{_ITEM}{_NAME}", ""),
        (f"(?!stock|variant){_ITEM}s?|lineitem", ""),
        ("name|description|bezeichnung|designation", VAGUE),
    ],
    "price": [
        (f"{_PRICE}s?", ""),
        (f"(net|actual|realised|realized|paid|final|invoiced?|discounted)(unit|selling|sales?)?{_PRICE}", ""),
        (
            f"(average|avg|mean)?(unit|sell|selling|sales?|item|lineitem|product|einzel|stuck|verkaufs|netto)?{_PRICE}"
            f"(each|perunit|unit|unitaire|unitario|paid|net|ht|excl?(vat|tax))?|asp|unitrate|vkpreis",
            "",
        ),
        (f"(list|base|regular|retail|gross|standard|listen)(unit)?{_PRICE}|msrp|rrp", LIST_PRICE),
    ],
    "quantity": [
        ("quantity|quantities", ""),
        (f"{_REGULAR}?{_SOLD}*{_UNITS}{_SOLD}?|unitsales|unitsold|itemssold|netitemssold|numberofunits(sold)?", ""),
        (f"(order|ordered){_UNITS}|{_UNITS}ordered|absatz(menge)?|verkaufsmenge|stuckzahl|anzahl", ""),
        (f"{_REGULAR}?{_SOLD}?volume(sold)?|sold|pieces|pcs|cases(sold)?|demand", ""),
    ],
    "revenue": [
        ("net(sales|revenue|amount|value|turnover)(amount|value)?|nettoumsatz|nettowert|nettobetrag", ""),
        (
            f"{_REGULAR}?(total|sales)?(revenue|turnover)s?|umsatz|chiffredaffaires|ingresos|fatturato|omzet"
            "|(sales?|line|invoiced?|extended|ext|total)(amount|value|total)|(total|line|extended|ext)price"
            "|totalsalesvalue|montant(ht)?|importe|importo|betrag",
            "",
        ),
        (f"{_REGULAR}?(total|gross)?sales|amount|value|total|subtotal|ventes|ventas|vendite", VAGUE),
    ],
    "date": [
        (_DATE, ""),
        (f"(invoice|billing|posting|sales?|transaction|document|doc|calendar|rechnungs|beleg|buchungs){_DATE}", ""),
        (f"{_DATE}(de|di)?(facture|factura|fattura|vente|venta|sold|ofsale)|factuurdatum", ""),
        (f"(order|purchase|created?|auftrags|bestell){_DATE}|createdat|paidat|orderedat", ""),
        (f"(ship|shipping|shipment|delivery|liefer){_DATE}", ""),
        (
            f"(?!weekend$)({words.WEEK}|{words.MONTH}|period)(start|starting|end|ending|commencing|beginning|of){_DATE}?",
            "",
        ),
        (f"yearmonth|monthyear|yearweek|{words.DAY}", ""),
        (f"(calendar|fiscal)?(?!w$)({words.WEEK})({_CODE})?", ""),
        (f"(calendar|fiscal)?(?!m$)({words.MONTH})({_CODE}|name)?", ""),
        (f"(calendar|fiscal)?(?!q$)({words.QUARTER})({_CODE})?", ""),
        (f"(fiscal)?({words.PERIOD})", ""),
    ],
    "year": [(f"(calendar|fiscal)?({words.YEAR})({_CODE})?", "")],
    "market": [
        ("markets?|markt|marche|mercado|mercato", ""),
        (f"{_PLACE}({_CODE}|{_NAME})?", ""),
        (f"(sales)?{_AREA}({_CODE}|{_NAME})?", ""),
        (f"(location|site|country|land|pays|pais)({_CODE}|{_NAME})?", ""),
    ],
    "channel": [(f"(sales|distribution)?channel({_CODE}|{_NAME})?|(vertriebs)?kanal|canal|canale|vertriebsweg", "")],
    "season": [("seasons?|saison", "")],
    "advertising": [("advertising(spend|cost)?|adspend|adcost|(marketing|media)spend|werbung", "")],
    # These only show how the other columns are to be understood.
    "kind": [("(order|line|document|doc|transaction|invoice|financial)(type|status)|status|type|belegart", "")],
    "discount": [("(line)?discount(pct|percent|rate|amount)?|rabatt|remise|descuento|sconto", "")],
    "unit": [("currency(code)?|wahrung|devise|moneda|uom|unitofmeasure|(sales|base)?unit|einheit", "")],
    "invoice": [(f"(invoice|order|document|transaction|receipt|rechnungs|beleg){_CODE}|invoice", "")],
}
_REMARK = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\]|[$€£¥]|[ _](in )?(usd|eur|gbp|chf))[\s:*]*$")
_PIVOT = re.compile("^(sum of|summe von|somme de|suma de) ")
_LONGEST_HEADER = 100  # characters


@lru_cache(maxsize=4096)
def meaning(header: str) -> tuple[str, int, str] | None:
    """The role of a column, its rank among those of that role (lower is likelier), and its mark."""
    text = _PIVOT.sub("", unaccented(header[:_LONGEST_HEADER])).replace("#", " no")
    for remarked, spelling in enumerate((text, _REMARK.sub("", text))):
        word = letters(spelling)
        for role, patterns in _PATTERNS.items():
            for rank, (pattern, mark) in enumerate(patterns):
                if re.fullmatch(pattern, word):
                    return role, 2 * rank + remarked, mark  # "Price (old)" gives way to "Price"
    return None


def role_of(header: str) -> str | None:
    found = meaning(header)
    return found[0] if found else None


def mark_of(header: str) -> str:
    found = meaning(header)
    return found[2] if found else ""


def candidates(headers: Mapping[int, str]) -> dict[str, list[int]]:
    """The columns that could have each role, the likeliest first."""
    meant = sorted((found, column) for column, header in headers.items() if (found := meaning(header)))
    roles: dict[str, list[int]] = {}
    for (role, _, _), column in meant:
        roles.setdefault(role, []).append(column)
    return roles


def roles_named(headers: list[str]) -> int:
    """How many roles a row of text names. The header of a sheet is the row that names most."""
    return len({found[0] for header in headers if (found := meaning(header))})
