"""The LibreOffice engine has no member that xlwings' back ends for Windows and Mac lack.

So the live tests cannot pass by a call that Excel would never get. test_real_back_ends.py runs those back ends.
"""

import ast
import inspect
import re
from functools import cache
from pathlib import Path

import pytest
import xlwings

import xl_addin
from tests.xl_addin import engine, engine_charts, engine_ranges
from xl_addin import source

each_back_end = pytest.mark.parametrize("back_end", ["_xlwindows", "_xlmac"])
MODULES = {path.name: path.read_text("utf-8") for path in Path(xl_addin.__file__).parent.glob("*.py")}
CODE = "".join(code for name, code in MODULES.items() if name not in ("direct.py", "compiled.py"))
CLASSES = [
    found
    for module in (engine, engine_charts, engine_ranges)
    for found in vars(module).values()
    if inspect.isclass(found) and issubclass(found, engine_ranges.Counted) and found.__module__ == module.__name__
    if found not in (engine_ranges.Counted, engine_ranges.Part)
]


@cache
def top_level(back_end):
    tree = ast.parse(Path(xlwings.__file__).with_name(f"{back_end}.py").read_text("utf-8"))
    named = {node.name: node for node in tree.body if isinstance(node, ast.ClassDef | ast.FunctionDef)}
    return named | {ast.unparse(node.targets[0]): node.value for node in tree.body if isinstance(node, ast.Assign)}


def members(back_end, name):
    """What the back end itself defines, by (name, "get" | "set" | "call"). Its base_classes only raise."""
    node, found = top_level(back_end)[name], {}
    for base in node.bases:
        found |= members(back_end, base.id) if isinstance(base, ast.Name) else {}
    for method in (item for item in node.body if isinstance(item, ast.FunctionDef)):
        marks = " ".join(map(ast.unparse, method.decorator_list))
        found[method.name, "set" if ".setter" in marks else "get" if "property" in marks else "call"] = method
        for target in ast.walk(method) if method.name == "__init__" else ():
            if isinstance(target, ast.Attribute) and isinstance(target.ctx, ast.Store):
                found[target.attr, "get"] = method
    return found


def used(engine_class):
    for name, member in vars(engine_class).items():
        if isinstance(member, property):
            yield from ((name, kind, None) for kind, has in (("get", member.fget), ("set", member.fset)) if has)
        elif callable(member) and (name in ("__call__", "__iter__", "__len__", "__contains__") or name[0] != "_"):
            yield name, "call", inspect.signature(getattr(engine_class, name)).parameters.values()


@each_back_end
@pytest.mark.parametrize("engine_class", CLASSES, ids=lambda found: found.__name__)
def test_each_member_is_implemented_and_takes_the_same_arguments(back_end, engine_class):
    defined = members(back_end, engine_class.__name__)
    assert list(used(engine_class))
    for name, kind, parameters in used(engine_class):
        method = defined[name, kind]
        assert not any(isinstance(line, ast.Raise) for line in method.body), f"{name} only refuses"
        if parameters and not method.args.vararg:
            positional = [p for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]
            assert len(method.args.args) - len(method.args.defaults) <= len(positional) <= len(method.args.args), name
            keywords = {p.name for p in parameters if p.kind is p.KEYWORD_ONLY}
            assert keywords <= {arg.arg for arg in method.args.kwonlyargs}, name


def test_only_one_module_goes_past_xlwings_front_end():
    assert [name for name, code in MODULES.items() if re.search(r"\.(api|impl)\b", code)] == ["direct.py"]


def test_each_property_set_is_one_of_xlwings():
    """Its front end takes any attribute in silence, and then Excel never hears of it."""
    classes = [found for found in vars(xlwings.main).values() if inspect.isclass(found)]
    settable = {name for found in classes for name, member in vars(found).items() if getattr(member, "fset", None)}
    targets = [node for node in ast.walk(ast.parse(CODE)) if isinstance(getattr(node, "ctx", None), ast.Store)]
    assigned = {node.attr for node in targets if isinstance(node, ast.Attribute) and "self" not in ast.unparse(node)}
    assert {"raw_value", "hidden"} <= assigned <= settable


@each_back_end
def test_error_cells_are_named_as_xlwings_names_them(back_end):
    errors = ast.literal_eval(top_level(back_end)["cell_errors"])
    if back_end == "_xlwindows":
        assert {code: source._value(code).text for code in errors} == errors
    else:
        assert set(errors) <= set(source._ERRORS.values())
