from pathlib import Path

import pytest

import zxplug
from support import booted, needs_compiled, with_code
from zxplug_keyboard import CHARACTERS, ROWS


def test_each_key_pulls_down_one_bit_of_one_half_row():
    machine = with_code("", "zx48")
    for row, keys in enumerate(ROWS):
        for bit, key in enumerate(keys):
            machine.keyboard.press(key.lower())
            reads = [machine.bus.port_in((0xFF ^ 1 << line) << 8 | 0xFE) for line in range(8)]
            assert reads == [0xBF ^ (line == row) << bit for line in range(8)]
            machine.keyboard.release(key)


def test_half_rows_combine():
    machine = with_code("", "zx48")
    machine.keyboard.press("CAPS SHIFT", "B")
    assert [machine.bus.port_in(port) for port in (0x7EFE, 0x0002, 0xFFFE)] == [0xAE, 0xAE, 0xBF]


@pytest.mark.parametrize(("issue", "bits"), [(2, [0, 1, 1, 1]), (3, [0, 0, 1, 1])])
def test_bit_6_follows_the_last_out(issue, bits):
    machine = with_code("", "zx48", settings={"keyboard.issue": issue})
    seen = []
    for value in (0x07, 0x08, 0x10, 0x18):
        machine.bus.port_out(0xFE, value)
        seen.append(machine.bus.port_in(0xFFFE) >> 6 & 1)
    assert seen == bits


def test_bad_keys_and_characters_are_named():
    machine = with_code("", "zx48")
    with pytest.raises(zxplug.Error, match="no key is named 'ENTR'; did you mean 'ENTER'"):
        machine.keyboard.press("ENTR")
    with pytest.raises(zxplug.Error, match=r"cannot type 'é' \(character 4\)"):
        machine.keyboard.type("café")
    assert machine.tstates == 0


def typed(text, frames=30):
    machine = booted()
    machine.keyboard.type(text)
    machine.run(frames=frames)
    return machine.screen.lines()


@needs_compiled
def test_typing_waits_for_the_machine_to_boot():
    machine = zxplug.Machine.from_config("zx48")
    machine.keyboard.type("PRINT 1/2-.5\n")
    machine.run(frames=5)
    assert machine.screen.lines()[0] == "2.3283064E-10"


@needs_compiled
@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("print 1000+1110\n", ["2110"]),
        ("LET total=3: LET score=4: LET into=5: PRINT total*score+into\n", ["17"]),
        ("LET at2=3: LET pi2=1: PRINT at2+pi2\n", ["4"]),
        ('PRINT "PRINT TO AND <>"\n', ["PRINT TO AND <>"]),
        ("FOR i=1 TO 5 STEP 2: IF i<>3 AND i<=5 THEN PRINT i;\n", ["1"]),
        ("FOR i=1TO 2:PRINT SQR 16;INT(PI);:NEXT i\n", ["4343"]),
        ("10 GOTO 30\r\n20 STOP\r\n30 go sub 40\r\n40 PRINT 2^3\r\nRUN\r\n", ["8"]),
        ("10 REM to print AND  in\nLIST\n", ["  10 REM to print AND  in"]),
        ("BEEP 1,0: PAUSE 60\nPRINT 7\n", ["7"]),
        ("INPUT LINE a$: INPUT n: PRINT a$'n\nto be or not\nINT PI\n", ["to be or not", "3"]),
        ('10 LET a$=INKEY$: IF a$="" THEN GO TO 10\n20 PRINT a$\nRUN\nq', ["q"]),
        ("10 BEEP .3,0: PRINT INKEY$;: GO TO 10\nRUN\nhello", ["hello"]),
        ('10 BEEP .3,0: IF IN 64510<190 THEN PRINT "w";\n20 GO TO 10\nRUN\nww', ["ww"]),
        # The first key is held for INKEY$, which never looks again; it must not repeat into the INPUT.
        ("PAUSE 20: LET a$=INKEY$: FOR i=1 TO 200: NEXT i: INPUT a$: PRINT a$\nab\n", ["b"]),
        ("PAUSE 0: PRINT INKEY$\nz", ["z"]),
        ("PRINT 12\b3\n", ["13"]),
    ],
)
def test_typing_basic(text, printed):
    assert typed(text)[: len(printed)] == printed


@needs_compiled
def test_every_character_can_be_typed():
    text = "".join(sorted(set(CHARACTERS) - set('"\n\b^` ')))
    assert "".join(typed(f'PRINT "{text}"\n')[:4]) == text


@needs_compiled
def test_typing_gives_up_on_a_rom_that_never_reads_a_key():
    machine = booted()
    machine.cpu.iff1, machine.cpu.pc, machine.cpu.halted = False, 0x1304, True
    with pytest.raises(zxplug.LimitReached, match="nothing read the keyboard"):
        machine.keyboard.type("a")
    assert not machine.keyboard.typing


@needs_compiled
def test_the_128k_editor_loses_no_key_while_it_redraws_after_a_report():
    machine = booted("zx128")
    machine.keyboard.tap("CAPS SHIFT", "6")
    machine.keyboard.type("\nFOR i=1 TO 500: NEXT i\nPRINT 6*7\n")
    machine.run(frames=10)
    assert machine.screen.lines()[:2] == ["PRINT 6*7", "42"]


@needs_compiled
def test_opense_basic_gets_its_keywords_letter_by_letter():
    rom = Path("/usr/share/spectrum-roms/opense.rom")
    if not rom.exists():
        pytest.skip("opense-basic is not installed")
    machine = zxplug.Machine.from_config(settings={"memory.rom": rom})
    machine.keyboard.type("FOR i=1 TO 2: PRINT SQR 16;: NEXT i\n")
    machine.run(frames=20)
    assert machine.screen.lines()[0] == "44"
