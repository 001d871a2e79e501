"""Every call that the add-in makes exists in xlwings' own back ends for Windows and Mac.

The live tests reach Excel only through the engine, which has no member but those it declares. So it is enough to
hold those members against the back ends, whose source is read here, as neither can be imported off its own system.
"""

import ast
import inspect
from functools import cache
from pathlib import Path

import pytest
import xlwings

import xl_addin
from tests.xl_addin import engine, engine_charts, engine_ranges
from xl_addin import charts, source

each_back_end = pytest.mark.parametrize("back_end", ["_xlwindows", "_xlmac"])
CODE = "".join(path.read_text("utf-8") for path in Path(xl_addin.__file__).parent.glob("*.py"))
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


@each_back_end
@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("chart_types", {*charts._TYPES.values(), *engine_charts.PLOTS}),
        ("marker_styles", set(engine_charts.MARKERS)),
        ("legend_positions", set(engine_charts.LEGENDS)),
        ("horizontal_alignments", {"left", "center", "right"}),
        ("calculation", {"manual"}),
    ],
)
def test_each_word_passed_is_one_that_the_back_end_knows(back_end, table, words):
    tables = [node for name, node in top_level(back_end).items() if name.startswith(f"{table}_")]
    assert words <= {node.value for found in tables for node in ast.walk(found) if isinstance(node, ast.Constant)}


@each_back_end
def test_the_calls_that_bypass_the_engine_are_there_too(back_end):
    """Starting Excel for the doctor, finding the caller, and calling off xlwings' parting kill."""
    assert {("add", "call")} <= members(back_end, "Apps").keys()
    assert {("quit", "call"), ("kill", "call"), ("visible", "set")} <= members(back_end, "App").keys()
    assert {("__call__", "call"), ("__len__", "call")} <= members(back_end, "Books").keys()
    assert ast.unparse(top_level(back_end)["cleanup"].decorator_list[0]) == "atexit.register"


def test_the_only_native_call_is_windows_value2():
    """`.api` differs between the systems, and no test here can see into it."""
    assert CODE.count(".api") == CODE.count(".api.Value2") == 1
    assert ".impl" not in CODE


def test_each_property_set_is_one_of_xlwings():
    """Its front end takes any attribute in silence, and then Excel never hears of it."""
    classes = [found for found in vars(xlwings.main).values() if inspect.isclass(found)]
    settable = {name for found in classes for name, member in vars(found).items() if getattr(member, "fset", None)}
    targets = [node for node in ast.walk(ast.parse(CODE)) if isinstance(getattr(node, "ctx", None), ast.Store)]
    assigned = {node.attr for node in targets if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self"}
    assert {"raw_value", "hidden"} <= assigned <= settable


@each_back_end
def test_error_cells_are_named_as_xlwings_names_them(back_end):
    errors = ast.literal_eval(top_level(back_end)["cell_errors"])
    if back_end == "_xlwindows":
        assert {code: source._value(code).text for code in errors} == errors
    else:
        assert set(errors) <= set(source._ERRORS.values())
