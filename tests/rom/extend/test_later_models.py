"""Listings, typing, pasting, added words, streams and mends on the +2, +2A and +3."""

import io

import pytest

import zxplug
from plus3_kit import amstrad_roms  # noqa: F401


@pytest.mark.parametrize("name", ["plus2", "plus2a", "plus3"])
def test_they_all_work_together(name, request):
    if name != "plus2":
        request.getfixturevalue("amstrad_roms")

    def double(text: str) -> str:
        return text * 2

    def keep(text: str) -> None:
        kept.append(text)

    kept, written = [], io.StringIO()
    machine = zxplug.Machine.from_config(name, ["streams", "rom_fixes"])
    machine.extend.add_function("DOUBLE$", double)
    machine.extend.add_command("KEEP", keep)
    machine.streams.open_output(5, written)
    machine.basic.load("10 LET a=1/2-.5: PRINT #5;a", run=False)
    machine.keyboard.type('20 *KEEP DOUBLE$("ab")\n')
    machine.run(frames=30)
    assert machine.basic.paste("30 *KEEP STR$ a: LET a=7\nRUN\n")
    machine.run(frames=80)
    assert (kept, written.getvalue(), machine.screen.lines()[23]) == (["abab", "0"], "0\n", "0 OK, 30:2")
    assert (machine.basic.variables["a"], machine.basic.evaluate("a*6")) == (7, 42)
