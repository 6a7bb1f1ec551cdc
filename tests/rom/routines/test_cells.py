"""Running a notebook's cell again replaces the hooks that it added."""

import ast
import types

import pytest

from support import with_code


class Notebook:
    """Runs cells as IPython does, a statement at a time, or else as `exec` does."""

    def __init__(self, like_ipython):
        self.machine = with_code("00 00 76")
        self.names = {"__name__": "__main__", "hook": self.machine.routines.hook, "seen": []}
        self.parent = {"metadata": {}}
        if like_ipython:
            shell = types.SimpleNamespace(get_parent=lambda: self.parent)
            self.names |= {"In": [], "get_ipython": lambda: shell}

    def run(self, *cells):
        for source in cells:
            statements = ast.parse(source).body
            self.names.get("In", []).append(source)
            for part in [[each] for each in statements] if "In" in self.names else [statements]:
                exec(compile(ast.Module(part, []), "<cell>", "exec"), self.names)

    def seen(self):
        self.machine.run(tstates=20)
        return self.names["seen"]


def named(value, address=0x8000):
    return f"@hook({address})\ndef note(call):\n    seen.append({value})\n"


def unnamed(value):
    return f"hook(0x8000, lambda call: seen.append({value}))\n"


HELPER = "def watch(tag):\n    hook(0x8000, lambda call: seen.append(tag))"
LOOP = "for n in 1, 2, 3:\n    hook(0x8000, lambda call, n=n: seen.append(n))"


@pytest.mark.parametrize("like_ipython", [True, False])
@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([named(1), named(1)], [1]),
        ([named(1), "\n\n" + named(2)], [2]),
        ([unnamed(1), unnamed(1)], [1]),
        ([LOOP, LOOP], [1, 2, 3]),
        ([named(1) + named(2)] * 2, [1, 2]),
        ([unnamed(1) + unnamed(1)], [1, 1]),
        ([unnamed(1), unnamed(2)], [1, 2]),
        ([named(1), named(2, 0x8001)], [1, 2]),
        ([HELPER, "watch(1)", "watch(2)", "watch(1)"], [2, 1]),
    ],
)
def test_cells(like_ipython, cells, expected):
    notebook = Notebook(like_ipython)
    notebook.run(*cells)
    assert notebook.seen() == expected


def test_a_cell_with_an_id_is_known_however_it_is_edited():
    notebook = Notebook(like_ipython=True)
    for cell_id, source in ("a", unnamed(1)), ("b", unnamed(1)), ("a", named(2, 0x8001)):
        notebook.parent["metadata"]["cellId"] = cell_id
        notebook.run(source)
    assert notebook.seen() == [1, 2]


def test_ordinary_code_keeps_every_hook():
    machine, seen = with_code("00 76"), []
    for _ in range(2):
        machine.routines.hook(0x8000, seen.append)
    machine.run(tstates=20)
    assert len(seen) == 2
