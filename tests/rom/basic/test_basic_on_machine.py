"""Listings on a running Spectrum, with the ROM's editor as the judge of what a line should become."""

import codecs
import random
import re
import struct
import subprocess

import pytest

import support
import zxplug
from format_samples import EVERYTHING
from zxplug_basic._charset import KEYWORDS
from zxplug_basic._tokenise import tokenise
from zxplug_tape import encode_tap, file_blocks

MAIN_4, AFTER_EDITOR, ERR_SP = 0x1303, 0x12B4, 0x5C3D
PROG, VARS, E_LINE, K_CUR, WORKSP, STKBOT, STKEND = 0x5C53, 0x5C4B, 0x5C59, 0x5C5B, 0x5C61, 0x5C63, 0x5C65
HIDDEN = re.compile(rb"\x0e.{5}", re.DOTALL)
PARAMETER_SLOT = re.compile(rb"([(,][A-Za-z]\$?\x0e).{5}", re.DOTALL)
GREETING = (
    '# sums\n10 let total=0\n\n  20 for i=1 to 4: let total=total+i↑2: next i\n30 print "£";total;" ©"\n'
)

pytestmark = support.needs_compiled


def program(machine):
    return machine.memory[machine.memory.word(PROG) : machine.memory.word(VARS)]


def output(listing, name="zx48", frames=80):
    machine = zxplug.Machine.from_config(name)
    machine.basic.load(listing)
    machine.run(frames=frames)
    return [line for line in machine.screen.lines() if line]


@pytest.fixture(scope="module")
def editor():
    """Gives the ROM a line of tokens and text; returns what it stores, which is nothing if it refuses."""
    machine = support.booted()
    state, memory = machine.snapshot(), machine.memory

    def enter(tokens):
        machine.restore(state)
        start = memory.word(E_LINE)
        memory[start:] = b"1" + tokens + b"\r\x80"
        memory.set_word(K_CUR, start + len(tokens) + 1)
        for pointer in (WORKSP, STKBOT, STKEND):
            memory.set_word(pointer, start + len(tokens) + 3)
        machine.cpu.pc, machine.cpu.sp = AFTER_EDITOR, memory.word(ERR_SP) + 6  # as the editor returns
        memory.set_word(ERR_SP, machine.cpu.sp - 2)
        machine.run(frames=12)
        return without_slot_contents(program(machine))

    return enter


def without_slot_contents(code):
    """The ROM leaves whatever was there before in DEF FN's slots."""
    return PARAMETER_SLOT.sub(rb"\1", code)


def ours(statements):
    try:
        return without_slot_contents(tokenise(f"1 {statements}", "").code)
    except zxplug.Error:
        return b""


def test_lines_are_stored_as_when_typed():
    listing = (
        '10 PRINT 0.5;.01;1E-3;65536;BIN 101;"£^"\n20 DEF FN f(x,a$)=x*2.5\n30 IF total<=3 THEN GO TO 10\n'
    )
    machine = support.booted()
    machine.keyboard.type(listing)
    assert b"0.5\x0e\x7f\x7f\xff\xff\xff" in program(machine)
    assert without_slot_contents(program(machine)) == without_slot_contents(tokenise(listing, "").code)
    assert machine.basic.listing() == listing


def test_numbers_are_encoded_as_the_rom_encodes_them(editor):
    rng = random.Random(1)
    digits = lambda most: "".join(rng.choices("0123456789", k=rng.randint(1, most)))  # noqa: E731
    literals = [
        "0",
        "0.0",
        "1.",
        "1.E4",
        "65535",
        "65536",
        "1e38",
        "1.7e38",
        "1.8e38",
        "1e-38",
        "1e-39",
        "0e63",
    ]
    literals += [
        "0e64",
        "0e128",
        "1e0000001",
        "4294967297",
        "2.9e-39",
        "1e-63",
        "1e-64",
        "9" * 39,
        "3.0",
        "1e4",
    ]
    for _ in range(200):
        mantissa = rng.choice([digits(12), f"{digits(6)}.{digits(12)}", f".{digits(5)}"])
        literals.append(mantissa + rng.choice(["", f"{rng.choice(['e', 'E+', 'e-'])}{rng.randrange(42)}"]))
    stored = {literal: editor(b"\xf5" + literal.encode()) for literal in literals}
    assert stored == {literal: ours(f"PRINT {literal}") for literal in literals}
    assert (stored["1.8e38"], stored["1e4"][-6:-1]) == (b"", b"\0\0\x10\x27\0")


def test_whatever_the_editor_accepts_is_stored_the_same(editor):
    rng = random.Random(2)
    statements = re.split(r": |\n\d+ ", EVERYTHING.replace("total", "sum").strip())[2:]
    statements = [HIDDEN.sub(b"", tokenise(f"1 {text}", "").code[4:-1]) for text in statements]
    spare = b"".join(statements).replace(b" ", b"")  # the editor keeps spaces, and we drop them
    accepted = 0
    for number in range(400):
        tokens = bytearray(statements[number % len(statements)])
        if number >= len(statements):
            place, other = rng.randrange(len(tokens) + 1), rng.randrange(len(spare))
            tokens[place : place + rng.randrange(3)] = spare[other : other + rng.randrange(3)]
        if not tokens[:1].isdigit() and (theirs := editor(bytes(tokens))):
            accepted += 1
            assert ours(as_text(tokens)) == theirs, as_text(tokens)
    assert accepted > len(statements)


def as_text(tokens):
    text, quoted = "", False
    for code in tokens:
        quoted ^= code == ord('"')
        plain = chr(code) if code < 0x7F and code != ord("\\") else f"\\{{{code}}}"
        text += f" {KEYWORDS[code]} " if code in KEYWORDS and not quoted else plain
    return text


@pytest.mark.parametrize("name", ["zx16", "zx48", "zx128"])
def test_a_listing_runs_by_itself(name):
    assert output(GREETING, name) == ["£30 ©", "0 OK, 30:1"]


@pytest.mark.parametrize(
    ("mark", "encoding", "line_end"),
    [
        (b"", "utf-8", "\r\n"),
        (b"", "utf-8", "\r"),
        (codecs.BOM_UTF8, "utf-8", "\n"),
        (codecs.BOM_UTF16_LE, "utf-16-le", "\r\n"),
        (codecs.BOM_UTF16_BE, "utf-16-be", "\n"),
        (b"", "utf-16-le", "\n"),
        (b"", "cp1252", "\r\n"),
    ],
)
def test_encodings_are_found_by_content(mark, encoding, line_end):
    machine = zxplug.Machine.from_config()
    text = GREETING.replace("↑", "^").replace("\n", line_end)
    machine.load(zxplug.MediaFile("sums.txt", mark + text.encode(encoding)))
    assert program(machine) == tokenise(GREETING, "").code


def test_def_fn_and_data_work():
    listing = '10 DEF FN s$(a$,n)=a$( TO n)\n20 READ t$,n: PRINT FN s$(t$,n)\n30 DATA "spectrum",4'
    assert output(listing)[0] == "spec"


def test_no_key_is_down_as_the_program_starts():
    assert output('10 PRINT CODE INKEY$: PAUSE 0: PRINT "woken"') == ["0"]


def test_the_workload_prints_its_answer():
    machine = zxplug.Machine.from_config()
    machine.load(support.shared_file("workloads/sieve.bas"))
    machine.run(until=MAIN_4, frames=4000)
    assert machine.screen.lines()[0] == "303"


@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_a_program_left_in_the_editor_can_be_changed(name):
    machine = zxplug.Machine.from_config(name)
    machine.basic.load("10 PRINT 1\n30 PRINT 3", run=False)
    machine.run(frames=10)
    assert "OK" not in machine.screen.text()
    assert name == "zx128" or machine.screen.lines()[:2] == ["  10 PRINT 1", "  30 PRINT 3"]
    machine.keyboard.type("20 PRINT 2\n")
    machine.run(frames=30)
    assert machine.basic.listing() == "10 PRINT 1\n20 PRINT 2\n30 PRINT 3\n"


def test_a_long_program_crosses_into_the_paged_bank():
    listing = "".join(f"{number} REM {'x' * 990}\n" for number in range(1, 36)) + '99 PRINT "end"\n'
    machine = zxplug.Machine.from_config("zx128")
    machine.basic.load(listing)
    assert machine.basic.listing() == listing
    machine.run(frames=30)
    assert machine.screen.lines()[0] == "end"


def test_play_chooses_the_128k(cli, tmp_path):
    (tmp_path / "tune.bas").write_text('10 PLAY "1c": PRINT "played"')
    status, out, _ = cli("run", tmp_path / "tune.bas", "--headless", "--frames", 50, "--text")
    assert (status, out.split()[0]) == (0, "played")
    status, _, err = cli("run", tmp_path / "tune.bas", "--headless", "--machine", "zx48")
    assert status == 2
    assert re.search(r"tune\.bas: .*zx128.*zx48", err)


def test_typed_text_reaches_input(cli, tmp_path):
    (tmp_path / "ask.bas").write_text("10 INPUT n: PRINT n*2")
    status, out, _ = cli(
        "run", tmp_path / "ask.bas", "--headless", "--type", r"21\n", "--frames", 9, "--text"
    )
    assert (status, out.split()[0]) == (0, "42")


@pytest.mark.parametrize(
    ("name", "listing", "problem"),
    [
        ("zx48", "10 CLS\n20 PRINT )", r"^listing\.bas:2:10: expected"),
        ("zx48", "# nothing\n", "no program lines"),
        ("zx48", "#" * (1 << 20) + "\n10 CLS", "limit of 1,048,576 bytes"),
        ("zx16", "10 REM " + "x" * 9000, "takes 9,006 bytes, and zx16 has room for 8,"),
    ],
    ids=["syntax", "empty", "huge", "no room"],
)
def test_a_bad_listing_leaves_the_machine_as_it_was(name, listing, problem):
    machine = support.booted(name)
    before = machine.snapshot()
    with pytest.raises(zxplug.Error, match=problem):
        machine.basic.load(listing)
    assert machine.snapshot() == before


def test_a_rom_with_no_basic_is_reported(tmp_path):
    (tmp_path / "idle.rom").write_bytes(b"\xf3\x76".ljust(0x4000))
    machine = zxplug.Machine.from_config(settings={"memory.rom": tmp_path / "idle.rom"})
    with pytest.raises(zxplug.Error, match="did not start a BASIC editor"):
        machine.basic.load("10 CLS")


def test_a_tokenised_plus3dos_file_keeps_its_variables():
    code, variable = tokenise("10 PRINT 1\n20 PRINT a", "").code, b"a\0\0\x07\0\0"
    header = b"PLUS3DOS\x1a".ljust(15, b"\0") + struct.pack("<B3H", 0, len(code + variable), 20, len(code))
    machine = zxplug.Machine.from_config()
    machine.load(zxplug.MediaFile("A.BAS", header.ljust(128, b"\0") + code + variable))
    machine.run(until=MAIN_4, frames=20)
    assert machine.screen.text().split()[0] == "7"
    with pytest.raises(zxplug.Error, match="cut off"):
        machine.load(zxplug.MediaFile("A.BAS", header))


def test_saving_as_text(tmp_path):
    machine = zxplug.Machine.from_config()
    with pytest.raises(zxplug.Error, match=r"out\.bas: there is no BASIC program"):
        machine.save(tmp_path / "out.bas")
    machine.basic.load(EVERYTHING, run=False)
    machine.save(tmp_path / "out.bas")
    assert (tmp_path / "out.bas").read_text(encoding="utf-8") == EVERYTHING


@pytest.mark.parametrize("suffix", ["tap", "tzx"])
def test_saving_to_tape(cli, tmp_path, suffix):
    source, tape = tmp_path / "sums.bas", tmp_path / f"sums.{suffix}"
    source.write_text(GREETING, encoding="utf-8")
    assert cli("run", source, "--headless", "--frames", 0, "--save", tape)[0] == 0
    assert "£30 ©" in cli("run", tape, "--headless", "--frames", 80, "--text")[1]
    listed = subprocess.run([support.require_tool("listbasic"), tape], capture_output=True, check=True)
    assert b"NEXT i" in listed.stdout


def test_a_listing_can_load_from_the_deck(tmp_path):
    (tmp_path / "code.tap").write_bytes(encode_tap(file_blocks(3, "code", b"\x2a", 40_000)))
    machine = zxplug.Machine.from_config()
    machine.basic.load('10 LOAD ""CODE : CLS : PRINT PEEK 40000')
    machine.tape.insert(tmp_path / "code.tap")
    machine.run(until=MAIN_4, frames=100)
    assert machine.screen.lines()[0] == "42"


def test_info(cli, tmp_path):
    (tmp_path / "a.bas").write_text("10 CLS\n25 STOP")
    assert cli("info", tmp_path / "a.bas")[1].splitlines()[1] == "2 lines, 10 to 25; 12 bytes in memory"
