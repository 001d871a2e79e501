"""As much of appscript as xlwings uses. A reference is only a path: it is followed anew at each command.

Every word must be in the dictionary of Excel for Mac that xlwings ships.
"""

from dataclasses import dataclass
from types import SimpleNamespace

from xlwings import mac_dict

from tests.xl_addin.stand_in.spreadsheet import Refused, check

COMMANDS = {name: {parameter for parameter, _ in parameters} for name, _, parameters in mac_dict.commands}
COMMANDS |= {"get": set(), "set": set()}  # appscript's own
PARTS = {name for name, _ in (*mac_dict.properties, *mac_dict.elements)}
KEYWORDS = PARTS | {name for name, _ in (*mac_dict.enums, *mac_dict.classes)}


class CommandError(Exception):
    pass


@dataclass(frozen=True)
class Keyword:
    name: str


class Keywords:
    def __getattr__(self, name):
        return Keyword(name)


k = Keywords()


class Thing:
    """An object of Excel's. `get` and `put` hold a function for each property, and `commands` for each command."""

    def __init__(self, target=None, get=None, put=None, commands=None, element=None):
        self.target, self.get, self.put, self.commands = target, get or {}, put or {}, commands or {}
        self.element = element  # of a collection, by its name or position


class Reference:
    def __init__(self, app, find, owner=None, name=None):
        self._app, self._find, self._owner, self._name = app, find, owner, name

    def __getattr__(self, name):
        if name == "AS_aemreference":
            return SimpleNamespace(_key=self._find().target)
        if name == "ID":
            return self.__getitem__
        if name in COMMANDS and name not in PARTS:
            return lambda *args, **named: self._send(name, args, named)
        check(name in PARTS or name in ("before", "after"), "not in Excel's dictionary", name)
        return Reference(self._app, lambda: _member(self._find().get, name)(), self, name)

    def __getitem__(self, key):
        return Reference(self._app, lambda: self._find().element(key))

    def __call__(self, *args, **named):
        """A word that names both a command and a property, such as `properties`, is called."""
        return self._owner._send(self._name, args, named) if self._name in COMMANDS else self.get()

    def _send(self, command, args, named):
        self._app.calls[f"{command} {self._name}" if command in ("get", "set") else command] += 1
        check(named.keys() <= COMMANDS[command], "no such parameter", command, named)
        try:
            args, named = list(map(_followed, args)), {name: _followed(value) for name, value in named.items()}
            return self._as_reply(self._do(command, args, named))
        except Refused as refusal:
            if command == "exists":
                return False
            raise CommandError(str(refusal)) from None

    def _do(self, command, args, named):
        if command == "set":
            return _member(self._owner._find().put, self._name)(*args)
        found = self._find()
        if command == "get":
            return found.commands["get"]() if isinstance(found, Thing) else found
        return command == "exists" or _member(found.commands, command)(*args, **named)

    def _as_reply(self, value):
        if isinstance(value, list) and value and isinstance(value[0], Thing):
            return list(map(self._as_reply, value))
        return Reference(self._app, lambda: value) if isinstance(value, Thing) else value


def _member(members, name):
    check(name in members, "no such member", name)
    return members[name]


def _followed(value):
    if isinstance(value, Keyword):
        check(value.name in KEYWORDS, "not in Excel's dictionary", value)
    return value._find().target if isinstance(value, Reference) else value
