"""basic_accel against the ROM: seeded programs, odd corners, and real programs."""

import re

import pytest

import basic_programs
import support
import zxplug
from basic_differential import Bench, Differential, start, state
from plus3_kit import amstrad_roms  # noqa: F401
from zxplug_basic_accel import Mismatch
from zxplug_fp_accel import Rom
from zxplug_spectrum import spectrum_of

PLUS_2 = {
    "memory.roms": [{"name": "rom0", "image": "plus2-0", "address": 0}, {"name": "rom1", "image": "plus2-1"}]
}
VERIFY = {"basic_accel.verify": True}
SEEDS = range(14)
PROGRAMS = sorted(
    [*support.ROOT.glob("benchmarks/programs/*.bas"), *support.ROOT.glob("tests/rom/*/programs/*.bas")]
)


def outcome(listing, plugins=(), settings=None, name="zx48", typed=""):
    machine = zxplug.Machine.from_config(name, plugins=plugins, settings=settings)
    start(machine, listing)
    machine.keyboard.queue(typed)
    machine.run(until="MAIN-4", frames=20_000)
    return machine


def both_ways(listing, **options):
    """The accelerated machine, whose every native statement was verified, and which ended as the ROM does."""
    fast = outcome(listing, ["basic_accel"], VERIFY, **options)
    assert state(fast) == state(outcome(listing, **options))
    return fast


@support.needs_compiled
@pytest.mark.parametrize(
    ("name", "seeds"),
    [
        ("zx48", SEEDS),
        ("zx128", range(16, 18)),
        ("zx16", range(19, 21)),
        pytest.param("zx48", range(100, 400), marks=pytest.mark.slow),
        pytest.param("zx128", range(400, 450), marks=pytest.mark.slow),
    ],
)
def test_seeded_programs(name, seeds):
    differential = Differential(name)
    for seed in seeds:
        differential.check(basic_programs.program(seed, passes=2))
    assert differential.native.machine.basic_accel.statements > 100 * len(seeds)
    assert differential.unfinished <= len(seeds) // 5


@support.needs_compiled
@pytest.mark.parametrize(
    ("name", "seeds"),
    [("plus2a", range(21, 23)), pytest.param("plus3", range(450, 480), marks=pytest.mark.slow)],
)
def test_seeded_programs_in_plus_3_basic(amstrad_roms, name, seeds):  # noqa: F811
    test_seeded_programs(name, seeds)


@support.needs_compiled
def test_inkey_is_native_in_plus_3_basic(amstrad_roms):  # noqa: F811
    assert both_ways("10 FOR i=1 TO 5: LET a$=INKEY$: NEXT i", name="plus3").basic_accel.statements == 11


@support.needs_compiled
@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 150), marks=pytest.mark.slow)])
@pytest.mark.parametrize("accelerator", ["basic_accel", "fp_accel"])
def test_seeded_programs_on_a_mended_rom(accelerator, seeds):
    rom, native = Bench("zx48", ["rom_fixes"]), Bench("zx48", ["rom_fixes", accelerator])
    for seed in seeds:
        start(rom.machine, basic_programs.program(seed, passes=2))
        snapshot = rom.machine.snapshot()
        rom.run(snapshot)
        if rom.ended:
            native.run(snapshot)
            assert (native.reports, state(native.machine)) == (rom.reports, state(rom.machine)), seed


@support.needs_compiled
def test_only_the_sums_that_meet_a_mended_bug_are_left_to_the_rom():
    listing = "10 LET a=1/10: LET b=a+1: LET c=-65535-1: LET d=INT -65536: PRINT a-.1;c;d: LET e$=STR$ .5"
    fast = outcome(listing, ["rom_fixes", "basic_accel"])
    assert state(fast) == state(outcome(listing, ["rom_fixes"]))
    assert fast.basic_accel.statements == 2  # printing -65536 takes its INT


def test_the_seeded_programs_use_every_native_keyword():
    text = "".join(basic_programs.program(seed) for seed in SEEDS)
    statements = (
        "LET IF FOR STEP NEXT GO RETURN READ DATA RESTORE DIM POKE REM RANDOMIZE PRINT CLS PLOT DRAW CIRCLE"
    )
    functions = (
        "RND PI FN INKEY$ POINT SCREEN$ ATTR AT TAB VAL$ CODE VAL LEN PEEK IN USR STR$ CHR$ BIN AND OR"
    )
    wanted = {
        *statements.split(),
        *functions.split(),
        *basic_programs.FUNCTIONS[:-2],
        *basic_programs.COLOURS,
    }
    assert wanted <= set(re.findall(r"[A-Z]+\$?", text))


NATIVE_CORNERS = {
    "a number's stack bug": 'LET a$="2"+STR$ .5: PRINT a$;1+VAL STR$ .01',
    "SCREEN$ stacks twice": 'PRINT "ab": LET a$=SCREEN$ (0,0)+SCREEN$ (0,1): PRINT a$;SCREEN$ (9,9)',
    "-65536": "PRINT -65535-1;INT -65536;ABS (-65535-1)",
    "a name is matched by its start": "LET ab=1: LET ab c=2: PRINT ab;ab c",
    "STR$ resets the colours": "PRINT INK 2;STR$ 1;1",
    "a loop is skipped": "FOR i=1 TO 0: NEXT j\n20 PRINT 1: NEXT i: PRINT 2",
    "backspace": "PRINT 1;CHR$ 8;AT 1,0;CHR$ 8;2;AT 5,0;CHR$ 8;3",
    "controls span statements": "PRINT CHR$ 22;: PRINT CHR$ 3;CHR$ 4;1;CHR$ 16;: PRINT CHR$ 9;2",
    "scrolling": "POKE 23692,0: FOR i=1 TO 30: PRINT PAPER i/5;i,i: NEXT i",
    "a tall lower screen": "POKE 23659,5: PRINT #1;AT 2,2;1: CLS",
    "large arcs": "CIRCLE 128,88,87: PLOT 99,150: DRAW 9,0,-.4: PLOT 55,27: DRAW 120,120,59^3*PI",
    "a moved font": "POKE 23607,64: PRINT 123;SCREEN$ (0,0): POKE 23607,60",
    "a jump by POKE": "POKE 23618,30: POKE 23619,0: POKE 23620,2\n20 PRINT 1\n30 PRINT 2: PRINT 3",
    "long strings": 'DIM a$(9000): LET b$="x": LET a$(2 TO )=a$: LET b$=b$+a$( TO 700): DIM a$(2)',
    "tiny results": "PRINT EXP -90;EXP -300;EXP -1E5;0^0;0^2;SQR 0;2^-127",
}
CORNERS = {
    "its own REM": "POKE PEEK 23637+256*PEEK 23638+4,245\n20 REM 1\n30 PRINT 2",
    "its own line number": "FOR i=1 TO 3: GO SUB 30: POKE a+1,20+5*i: NEXT i: STOP\n"
    "29 REM\n30 LET a=PEEK 23637+256*PEEK 23638: RETURN\n40 PRINT i: RETURN",
    "the DEFADD block move": "FOR i=0 TO 8: READ b: POKE 23296+i,b: NEXT i: POKE 23563,0: "
    'POKE 23564,91: LET a$="xyz": POKE 23564,0\n20 DATA 65,36,14,0,0,64,9,0,41',
    "CLEAR in a subroutine": "LET a=1: GO SUB 20\n20 CLEAR 30000: LET b=2: RETURN",
    "GO SUB without end": "CLEAR 25000\n20 GO SUB 20",
    "FN without end": "DEF FN f(x)=FN f(x): PRINT FN f(1)",
    "a string without end": 'CLEAR 26000: LET a$="x"\n20 LET a$=a$+"abcdefghijklmnopqrstuvwxyz": GO TO 20',
    "deep brackets": "PRINT " + "(" * 90 + "1" + ")" * 90,
    "too many statements": "LET a=1" + ": LET a=a+1" * 125,
    "an ERR_SP handler": "LET e=PEEK 23613+256*PEEK 23614: POKE e,0: POKE e+1,128: "
    # LD HL,1303; PUSH HL; LD (IY+0),FF; LD HL,30; CALL GO-TO-2 with D=0; JP STMT-R-1
    "FOR i=0 TO 18: READ b: POKE 32768+i,b: NEXT i: LET a=1/0\n"
    "20 DATA 33,3,19,229,253,54,0,255,33,30,0,22,0,205,115,30,195,125,27\n30 PRINT 7",
    "USR": "FOR i=0 TO 3: READ b: POKE 40000+i,b: NEXT i: PRINT 1+USR 40000: DATA 1,9,0,201",
    "the printer": "LPRINT 1: PRINT #3;2: LET a$=STR$ 3: PRINT a$",
    "tokens": "PRINT CHR$ 163;CHR$ 200;CHR$ 9;1",
}


@support.needs_compiled
@pytest.mark.parametrize("corner", NATIVE_CORNERS)
def test_a_quirk_of_the_rom_is_kept_natively(corner):
    listing = f"10 {NATIVE_CORNERS[corner]}\n9999 REM"
    machine = zxplug.Machine.from_config("zx48")
    start(machine, listing)
    statements = []
    machine.bus.on_execute(0x1B29, lambda: statements.append(1))
    machine.run(until="MAIN-4", frames=2000)
    assert both_ways(listing).basic_accel.statements >= len(statements)


@support.needs_compiled
@pytest.mark.parametrize("corner", CORNERS)
def test_a_program_that_goes_to_extremes_ends_the_same(corner):
    assert both_ways(f"1 REM\n10 {CORNERS[corner]}").basic_accel.statements > 0


@support.needs_compiled
def test_input_continue_and_a_direct_loop():
    machines = []
    for plugins, settings in (([], None), (["basic_accel"], VERIFY)):
        machine = outcome("10 INPUT a: LET b=a*2: STOP : LET b=b+1", plugins, settings, typed="21\n")
        machine.keyboard.type("CONTINUE\nFOR i=1 TO 3: LET long=b+i: PRINT long: NEXT i\n")
        machine.run(frames=20)
        machines.append(machine)
    assert state(machines[0]) == state(machines[1])
    assert machines[1].screen.text().split()[:3] == ["44", "45", "46"]


@support.needs_compiled
@pytest.mark.parametrize("settings", [{}, PLUS_2], ids=["128K", "+2"])
def test_128_basic(settings):
    listing = (
        '10 DEF FN f(x)=x/2: DIM a$(2,3): FOR i=1 TO 5: GO SUB 30: NEXT i: PLAY "c": PRINT CHR$ 163: STOP\n'
        "30 RESTORE : READ a$(1): IF i>2 THEN INK 2: PRINT a$(1);FN f(i): CIRCLE 50,50,i: DRAW 3,3,1: CLS\n"
        '40 RETURN : DATA "abcd"'
    )
    fast = outcome(listing, ["basic_accel"], settings | VERIFY, "zx128")
    assert state(fast) == state(outcome(listing, (), settings, "zx128"))
    assert fast.basic_accel.statements > 45


@support.needs_compiled
@pytest.mark.parametrize(("name", "latches"), [("zx128", (0x30,)), ("plus2a", (0x30, 0x04))])
def test_48_basic_on_a_later_model(request, name, latches):
    if name == "plus2a":
        request.getfixturevalue("amstrad_roms")
    machine = zxplug.Machine.from_config(name, plugins=["basic_accel"], settings=VERIFY)
    spectrum_of(machine).latches = latches
    machine.keyboard.type("FOR i=1 TO 9: PRINT i;INKEY$;CHR$ 163;: NEXT i\n")
    machine.run(frames=10)
    assert "0 OK" in machine.screen.text() and machine.basic_accel.statements == 19


@support.needs_compiled
@pytest.mark.slow
@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_a_whole_program_is_verified(program):
    assert both_ways(program.read_text()).basic_accel.statements > 0


def test_verify_names_the_line_statement_and_byte(monkeypatch):
    monkeypatch.setattr(Rom, "patches", lambda rom: ())
    machine = support.booted(plugins=["basic_accel"], settings=VERIFY)
    machine.bus.bank("rom").data[0x1E5C] += 1  # RANDOMIZE stores its seed one byte up
    with pytest.raises(Mismatch) as caught:
        machine.basic.load("10 LET a=1\n20 LET b=2: RANDOMIZE 7")
        machine.run(frames=20)
    assert str(caught.value) == (
        "basic_accel: line 20, statement 2: the byte at 0x5C76 (SEED) is 07, and the ROM leaves 00"
    )
