"""What a notebook shows of a machine and its parts, and what a terminal prints."""

import base64
import io
import re
import subprocess
import sys
import wave

import numpy as np
from PIL import Image

import zxplug
from support import booted, with_code
from zxplug_display import Rows, Text, html_table
from zxplug_trace import Trace

HOSTILE = "<script>$x$</script>"


def test_a_machine_and_its_screen_show_the_picture():
    machine = booted()
    for thing in machine, machine.screen:
        assert np.array_equal(Image.open(io.BytesIO(thing._repr_png_())), machine.screen.pixels)
    assert str(machine.screen).endswith("© 1982 Sinclair Research Ltd")
    assert zxplug.Machine.from_config("bare")._repr_png_() is None


def test_the_processor_shows_its_registers():
    cpu = zxplug.Machine.from_config("bare").cpu
    cpu.hl_alt, cpu.f = 0xBEEF, 0x41
    cells = dict(
        zip(*(re.findall(f"<{tag} .*?>(.*?)<", cpu._repr_html_()) for tag in ("th", "td")), strict=True)
    )
    assert (cells["HL&#x27;"], cells["flags"]) == ("BEEF", "-Z-----C")


def test_memory_is_a_hex_dump_in_which_repeated_lines_are_folded():
    memory = zxplug.Machine.from_config("bare").memory
    memory[0x1000:] = b"<b>Hi\x1b"
    zeros, text = f"{' 00' * 16}  {'.' * 16}", f"1000  3C 62 3E 48 69 1B{' 00' * 10}  <b>Hi{'.' * 11}"
    assert str(memory).splitlines() == [f"0000 {zeros}", "*", text, f"1010 {zeros}", "*"]
    assert repr(memory).splitlines()[1] == text
    assert "&lt;b&gt;Hi" in memory._repr_html_()


def test_captured_sound_is_a_player_and_still_an_array():
    def played(thing):
        with wave.open(
            io.BytesIO(base64.b64decode(re.search('base64,(.*?)"', thing._repr_html_())[1]))
        ) as file:
            return file.getframerate(), file.readframes(file.getnframes())

    machine = booted()
    machine.keyboard.type("BEEP 1,0\n")
    with machine.audio.stream(8000) as stream:
        machine.run(frames=10)
    unread = played(stream)
    samples = stream.read()
    assert unread == played(samples) == (8000, samples.tobytes())
    assert played(samples[:10]) == (8000, samples.tobytes()[:20])
    assert (type(samples.max()), type(samples // 2)) == (np.int16, np.ndarray)
    assert samples.max() > 1000


def test_guest_text_stays_text():
    machine = booted()
    machine.keyboard.type(f'PRINT "{HOSTILE}"\n')
    machine.run(frames=5)
    pages = [thing._repr_html_() for thing in (machine.screen.text(), Text(HOSTILE), Rows([HOSTILE]))]
    for page in (*pages, html_table([HOSTILE], [])):
        assert "&lt;script&gt;" in page and "<script" not in page and "$x$" not in page


def test_a_long_table_says_that_it_is_cut_short():
    assert Rows(range(2001))._repr_html_().endswith("<p>The first 2,000 of 2,001 rows.</p>")


def test_showing_things_does_not_import_ipython():
    script = (
        "import sys, zxplug; m = zxplug.Machine.from_config(); m._repr_png_(); m.cpu._repr_html_();"
        "m.memory._repr_html_(); m.audio.stream().read()._repr_html_(); print('IPython' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


def test_a_disassembly_and_a_trace_are_tables_that_print_as_lines():
    machine = with_code("3e07 76")  # LD A,7; HALT
    machine.routines.define("<b>", 0x8000)
    code = machine.debug.disassemble(0x8000, 2)
    with Trace(machine) as trace:
        machine.run(tstates=11)
    for thing in code, trace, trace.steps:
        assert [line.count("LD A,$07") for line in str(thing).splitlines()] == [1, 0]
        assert thing._repr_html_().count("<tr>") == 3
        assert "&lt;b&gt;" in thing._repr_html_()
