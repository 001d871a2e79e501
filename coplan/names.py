"""The one rule for when two spellings are the same name, wherever they were typed."""

import re
import unicodedata

_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\u00ad]")
_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")


def tidy(text: str) -> str:
    """Text without the spaces and marks that nobody can see."""
    return (text if text.isascii() else _SPACES.sub(" ", _INVISIBLE.sub("", text))).strip()


def key(text: str) -> str:
    """What two spellings of one name share: all but letter case, spacing and the way that accents are stored."""
    return " ".join(unicodedata.normalize("NFKC", tidy(text)).casefold().split())


def letters(text: str) -> str:
    """What two spellings of one header share: "Set-up cost:" and "setup_cost" give the same."""
    return "".join(filter(str.isalnum, key(text)))


def unaccented(text: str) -> str:
    """The `key` without accents, for looking up a known word. Names keep theirs: "pâté" is not "pâte"."""
    decomposed = unicodedata.normalize("NFKD", key(text))
    return "".join(character for character in decomposed if not unicodedata.combining(character))
