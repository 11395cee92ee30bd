"""No module imports itself by way of others, however late or indirectly it does so."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "ctcterm"


def module_graph(package):
    """Each module of the package, with those of its modules that it imports."""
    files = {}
    for path in sorted(package.rglob("*.py")):
        parts = path.relative_to(package.parent).with_suffix("").parts
        files[".".join(parts).removesuffix(".__init__")] = path
    graph = {}
    for module, path in files.items():
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        folder = path.relative_to(package.parent).parts[:-1]
        names = {*imported(nodes, folder, files), *loaded_by_name(nodes, module)}
        graph[module] = sorted(names & files.keys())
    return graph


def imported(nodes, folder, modules):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = folder[: len(folder) + 1 - node.level] if node.level else ()
            source = ".".join(filter(None, [*start, node.module]))
            for alias in node.names:
                submodule = f"{source}.{alias.name}"
                yield submodule if submodule in modules else source


def loaded_by_name(nodes, module):
    """A registry calls `import_module(f"package.{name}")`, with a name that its file spells out."""
    words = [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)]
    for node in nodes:
        if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            match node.args:
                case [ast.Constant(name)]:
                    yield name
                case [ast.JoinedStr([ast.Constant(prefix), ast.FormattedValue()])]:
                    yield from (prefix + word for word in words)
                case _:
                    pytest.fail(f"cannot tell what {module} loads with {ast.unparse(node)}")


def find_loop(graph):
    """One loop, each module importing the next; or an empty list."""
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_ctcterm_has_no_import_loop():
    loop = find_loop(module_graph(PACKAGE))
    assert not loop, f"an import loop: {' -> '.join(loop)}"


def test_the_graph_holds_what_the_registries_load():
    graph = module_graph(PACKAGE)
    assert "ctcterm.cli.values" in graph["ctcterm.cli.commands"]
    assert "ctcterm.tui.panels.watch" in graph["ctcterm.tui.panels.registry"]
    assert "ctcterm.devices.m1450.family" in graph["ctcterm.devices.registry"]


@pytest.mark.parametrize(
    "way_back",
    [
        "def late():\n    import shop.till",
        "def late():\n    from shop import till",
        "if TYPE_CHECKING:\n    from shop.till import Till",
        "if TYPE_CHECKING:\n    from .till import Till",
        "import_module('shop.till')",
        "NAMES = ['till']\ndef load(name):\n    return importlib.import_module(f'shop.{name}')",
    ],
)
def test_a_hidden_loop_is_found(tmp_path, way_back):
    shop = tmp_path / "shop"
    shop.mkdir()
    for name, text in {"__init__": "", "till": "from shop.stock import count", "stock": ""}.items():
        (shop / f"{name}.py").write_text(text, encoding="utf-8")
    assert find_loop(module_graph(shop)) == []
    (shop / "stock.py").write_text(way_back, encoding="utf-8")
    assert set(find_loop(module_graph(shop))) == {"shop.till", "shop.stock"}
