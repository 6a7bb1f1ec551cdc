"""Each reader, on samples of its format and on what the real tool writes, where that is installed."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import zxplug
from support import require_tool
from zxplug_symbols import read_symbols

SLD = """\
|SLD.data.version|1
||a comment
g.asm|1||0|-1|-1|Z|pages.size:16384,pages.count:8,slots.count:4,slots.adr:0,16384,32768,49152
g.asm|3||0|-1|32769|D|SCREEN
g.asm|3||0|-1|32769|L|,SCREEN,,+equ
g.asm|4||0|-1|3500000|L|,CLOCK,,+equ
g.asm|15||0|2|32768|F|start
g.asm|15||0|2|32768|L|,start,
g.asm|15||0|2|32768|T|
g.asm|16|m.inc|12|2|32771|L|,0,spin,+local,+macro,+used
g.asm|16|m.inc|12|2|32771|T|
g.asm|19||0|-1|32777|L|gfx,,,+module
g.asm|31:1:14||0|3|49152|L|gfx,draw,
g.asm|31:1:14||0|3|49152|T|
"""
LABELSLIST = "02:0000 start\n03:0000 gfx.draw\n05:2000 six\n:0007 K\n"
NOI = """\
DEF .__.ABS. 0x0
DEF b_draw 0x3
DEF l__CODE 0x17
DEF l__DATA 0x2
DEF s__CODE 0x8000
DEF s__DATA 0x9000
DEF _start 0x8000
DEF A$m$60 0x8003
DEF Fm$twice$0$0 0x8003
DEF _counter 0x9000
DEF _draw 0x3C000
LOAD m.ihx
"""
SDCC_MAP = """\
\fASxxxx Linker V03.00 + NoICE + sdld,  page 1.
Area                       Addr        Size        Decimal Bytes (Attributes)
.  .ABS.               00000000    00000000 =           0. bytes (ABS,CON)
      Value  Global                 Global Defined In Module
     00008001  LIMIT                m
_CODE                  00008000    00000017 =          23. bytes (REL,CON)
     00008000  _start   |    00008003  _twice
_BANK_3                0000C000    00000002 =           2. bytes (REL,CON)
     0000C000  _draw                m
User Base Address Definitions
_CODE = 0x8000
"""
BORIEL = "8000: .core.__START_PROGRAM\n8000: ._start\n801A: .LABEL._again\n8040: ._start__leave\n"
CTL = """\
# a comment
@ $8000 start
@ $8000 equ=LIMIT=$8001
@ $8000 bank=3
c $8000 Start
. the game
@ $8000 label=start
@ $8002 label=*loop
B $8004,2,1
b 36864
c $C000
@ $C000 label=draw
i $C010
"""
SKOOL = """\
@start
@equ=LIMIT=$8001
@bank=3
; Start
@label=start
c$8000 DI         ; {
@label=*loop
*$8002 JR $8002   ; }

b36864 DEFB 0

@label=draw
c$C000 RET

i$C010
"""


def summary(text):
    return {label.name: (label.address, label.bank, label.kind) for label in read_symbols(text).labels}


def loaded(path, model="zx128"):
    routines = zxplug.Machine.from_config(model).routines
    routines.load_symbols(path)
    return routines


def test_sld():
    assert summary(SLD) == {
        "SCREEN": (0x8001, None, "constant"),
        "start": (0x8000, "ram2", "routine"),
        "0>spin": (0x8003, "ram2", "label"),
        "gfx.draw": (0xC000, "ram3", "routine"),
    }
    lines = read_symbols(SLD).lines
    assert [(str(line), line.address, line.bank) for line in lines] == [
        ("g.asm:15", 0x8000, "ram2"),
        ("g.asm:16", 0x8003, "ram2"),
        ("g.asm:31", 0xC000, "ram3"),
    ]
    assert [line.macro and str(line.macro) for line in lines] == [None, "m.inc:12", None]


@pytest.mark.parametrize(
    ("size", "count", "bank"), [(16384, 4, None), (8192, 224, "ram1"), (65536, 32, None)]
)
def test_an_slds_pages_depend_on_its_device(size, count, bank):
    text = SLD.replace("size:16384,pages.count:8", f"size:{size},pages.count:{count}")
    assert summary(text)["gfx.draw"][1] == bank


def test_an_sld_from_before_l_records():
    text = "\n".join(line for line in SLD.split("\n") if "|L|" not in line)
    assert summary(text) == {"SCREEN": (0x8001, None, "constant"), "start": (0x8000, "ram2", None)}


def test_labelslist():
    assert summary(LABELSLIST) == {
        "start": (0x8000, "ram2", None),
        "gfx.draw": (0xC000, "ram3", None),
        "six": (0x6000, "ram5", None),
        "K": (7, None, None),
    }


def test_sdcc():
    noi, sdcc_map = summary(NOI), summary(SDCC_MAP)
    for symbols in noi, sdcc_map:
        assert symbols["_start"] == (0x8000, None, "routine")
        assert symbols["_twice"] == (0x8003, None, "routine")
        assert symbols["_draw"] == (0xC000, "ram3", "routine")
    assert [noi[name][2] for name in ("s__CODE", "b_draw", "_counter")] == ["constant", "constant", "data"]
    assert sdcc_map["LIMIT"][2] == "constant"
    assert not any("$" in name for name in noi)


@pytest.mark.parametrize("text", [CTL, SKOOL])
def test_skoolkit(text):
    assert summary(text) == {
        "start": (0x8000, None, "routine"),
        "loop": (0x8002, None, "label"),
        "L36864": (0x9000, None, "data"),
        "draw": (0xC000, "ram3", "routine"),
        "LIMIT": (0x8001, None, "constant"),
    }


SAMPLES = [SLD, LABELSLIST, NOI, SDCC_MAP, BORIEL, CTL, SKOOL]


@pytest.mark.parametrize("text", SAMPLES, ids=range(len(SAMPLES)))
def test_a_file_is_known_by_its_content_however_it_is_saved(text, tmp_path):
    path, routines = tmp_path / "symbols.txt", zxplug.Machine.from_config("zx128").routines
    for data in (
        text.encode("utf-8-sig"),
        text.replace("\n", "\r\n").encode("utf-16"),
        f"\n{text}\x1a".encode(),
    ):
        routines.define("start", 0)
        routines.define("_start", 0)
        path.write_bytes(data)
        routines.load_symbols(path)
        assert routines.describe(0x8001) in ("start+1", "_start+1")  # and no constant names it


@pytest.mark.parametrize("text", [SLD, LABELSLIST, NOI, BORIEL], ids=range(4))
def test_a_bad_line_is_refused_by_its_number(text):
    with pytest.raises(zxplug.Error, match=rf"line {text.count(chr(10)) + 1} is not .*\\x1b") as raised:
        read_symbols(text + "what \x1b[2J is this")
    assert str(raised.value).isprintable()


def test_an_sld_with_no_device_says_what_is_missing():
    with pytest.raises(zxplug.Error, match="DEVICE"):
        read_symbols("|SLD.data.version|1\n")


# The real tools


def build(folder, source_name, source, *command):
    (folder / source_name).write_text(source)
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=120)


def run_loaded(routines, binary, name, **registers):
    machine = routines._machine
    machine.memory[0x8000:] = binary
    routines.call(name, **registers)
    return machine


ASSEMBLY = " org 32768\nWIDTH equ 32\nstart: nop\ndouble: add a,a\n ret\n"


def test_pasmo(tmp_path):
    build(tmp_path, "a.asm", ASSEMBLY, require_tool("pasmo"), "a.asm", "a.bin", "a.sym")
    routines = loaded(tmp_path / "a.sym", "zx48")
    assert run_loaded(routines, (tmp_path / "a.bin").read_bytes(), "double", a=4).cpu.a == 8


@pytest.mark.parametrize("output", ["a.sld", "a.l"])
def test_sjasmplus(tmp_path, output):
    source = f""" DEVICE ZXSPECTRUM128\n{ASSEMBLY} SLOT 3
 PAGE 1\n org $C000\nmusic: ret\n PAGE 3\n org $C000\ndraw: nop\n.loop: ret\n LABELSLIST "a.l"\n"""
    build(tmp_path, "a.asm", source, require_tool("sjasmplus"), "--sld=a.sld", "a.asm")
    routines = loaded(tmp_path / output)
    assert [routines.describe(0xC001, bank) for bank in (0, 1, 3)] == ["0xC001", "music+1", "draw.loop"]
    assert routines.address("double") == 0x8001
    if output == "a.sld":
        line = routines.source_line(0xC001, "ram3")
        assert line.path.read_text().split("\n")[line.line - 1] == ".loop: ret"


@pytest.mark.parametrize("output", ["m.noi", "m.map"])
def test_sdcc_itself(tmp_path, output):
    source = """char counter;
static char twice(char x) { return x + x; }
void bump(void) { counter = twice(3); }
"""
    flags = "-mz80", "--debug", "--no-std-crt0", "--code-loc", "0x8000", "--data-loc", "0x9000"
    build(tmp_path, "m.c", source, require_tool("sdcc"), *flags, "m.c")
    routines = loaded(tmp_path / output, "zx48")
    records = [bytes.fromhex(line[1:]) for line in (tmp_path / "m.ihx").read_text().split()]
    machine = run_loaded(routines, b"".join(record[4:-1] for record in records), "bump")
    assert machine.memory[routines.address("counter")] == 6
    assert [routines.describe(at) for at in (0x8000, 0x9000, 0x9001)] == ["_twice", "_counter", "0x9001"]


def test_zxbasic(tmp_path):
    source = "DIM score AS UBYTE\nSUB bump()\n score = score + 5\nEND SUB\nagain: bump(): PRINT score\n"
    build(tmp_path, "b.bas", source, require_tool("zxbc"), "-M", "b.map", "b.bas")
    routines = loaded(tmp_path / "b.map", "zx48")
    machine = run_loaded(routines, (tmp_path / "b.bin").read_bytes(), "bump")
    assert machine.memory[routines.address("score")] == 5
    assert routines.describe(routines.address("score")) == "_score"
    assert routines.routine_at(routines.address("_bump__leave")).name == "_bump"
    assert routines.symbol("again").name == "LABEL._again"


def test_skoolkit_itself(tmp_path):
    def tool(name, *arguments):
        script = shutil.which(name, path=str(Path(sys.executable).parent)) or require_tool(name)
        command = [sys.executable, script, "-o", "32768", *arguments, "a.bin"]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout

    (tmp_path / "a.bin").write_bytes(bytes.fromhex("CD0480 C9 87 C9"))
    (tmp_path / "a.ctl").write_text(tool("sna2ctl.py") + "@ 32772 label=double\n")
    (tmp_path / "a.skool").write_text(tool("sna2skool.py", "-c", "a.ctl"))
    for name in "a.ctl", "a.skool":
        routines = loaded(tmp_path / name, "zx48")
        assert [routines.describe(at) for at in (0x8003, 0x8005)] == ["L32768+3", "double+1"]
