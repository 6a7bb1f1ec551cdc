"""The tour of the ROM's arithmetic runs, and each cell that ends in a value has something to show."""

import ast
import json

from support import ROOT


def run_cells():
    """The value of each code cell's last expression, as a notebook would find it."""
    namespace = {}
    for cell in json.loads((ROOT / "examples/arithmetic.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            *first, last = ast.parse("".join(cell["source"])).body
            exec(compile(ast.Module(first, []), cell["id"], "exec"), namespace)
            yield eval(compile(ast.Expression(last.value), cell["id"], "eval"), namespace)


def test_the_tour_shows_what_it_says(capsys):
    picture, *values = [value for value in run_cells() if value is not None]
    assert picture._repr_png_().startswith(b"\x89PNG")
    explained, code, registers, trace, listing, profile, sound, mended = (v._repr_html_() for v in values)
    assert "34th bit" in explained and "34th bit" not in mended
    assert all("COUNT-ONE" in page for page in (code, trace))
    assert "31D2" in registers and "SQR i" in listing and "multiply" in profile
    assert sound.startswith("<audio") and values[-2].any()
    assert "1 / 10\n" in capsys.readouterr().out
