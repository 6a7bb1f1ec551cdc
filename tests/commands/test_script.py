import io
import os
import signal
import subprocess
import sys

import pytest

from support import booted, needs_compiled, shared_file, zxplug_process
from zxplug_cli import main
from zxplug_tape import encode_tap, file_blocks

PROGRAM, CODE = 0, 3
NO_AUTOSTART = 0x8000


@pytest.fixture
def basic(tmp_path, capsys, monkeypatch):
    """Runs a listing (str) or a tape's blocks, and gives the status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(program, *options, stdin=""):
        name, data = (
            ("p.bas", program.encode()) if isinstance(program, str) else ("p.tap", encode_tap(program))
        )
        (tmp_path / name).write_bytes(data)
        answers = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(answers)))
        status = main(["basic", name, "--frames", "400", *options])
        return status, *capsys.readouterr()

    return run


def program_blocks(listing, line):
    machine = booted()
    machine.basic.load(listing, run=False)
    code = machine.basic.tape_blocks("p")[1][1:-1]
    return file_blocks(PROGRAM, "p", code, line, len(code))


@pytest.mark.parametrize(
    ("statements", "printed"),
    [
        ('PRINT "a";1/4: PRINT : PRINT "b";', "a0.25\n\nb\n"),
        (f'PRINT "{"x" * 70}"', "x" * 70 + "\n"),
        ("PRINT 1,2,3", f"{1:<16}2\n3\n"),
        ("PRINT 1,2,: PRINT : PRINT 3", f"{1:<16}2\n3\n"),
        ('PRINT "abc";TAB 5;"d";TAB 1;"e"', "abc  d\n e\n"),
        ('PRINT AT 5,2;"a";AT 5,6;"b";AT 0,1;"c";: CLS : PRINT "d"', "  a   b\n c\nd\n"),
        ('PRINT INK 2;"a";CHR$ 17+CHR$ 6;"b"', "ab\n"),
        ("PRINT CHR$ 96;CHR$ 127;CHR$ 131;CHR$ 144;CHR$ 245;STR$ 12", "£©▀A PRINT 12\n"),
        ('LPRINT "a";TAB 3;"b"', "a  b\n"),
        ('PAUSE 0: SAVE "x": PRINT "done": STOP : PRINT "no"', "done\n"),
        ('PRINT "bye": NEW', "bye\n"),
    ],
)
def test_printing(basic, statements, printed):
    assert basic(f"10 {statements}") == (0, printed, "")


def test_there_is_no_scroll_prompt(basic):
    assert basic("10 FOR i=1 TO 300: PRINT i: NEXT i", "--frames", "3000") == (
        0,
        "".join(f"{i}\n" for i in range(1, 301)),
        "",
    )


def test_input_of_every_sort(basic):
    listing = (
        '10 INPUT "n? ";n,m: INPUT a$: INPUT LINE b$: INPUT c$\n20 PRINT n;" ";m;" ";a$;"|";b$;"|";LEN c$'
    )
    status, out, err = basic(listing, stdin='\ufeff21\r\nn*sqr 4+INT PI\nsay "hi" to £é\n "PRINT\n\n')
    assert (status, out, err.split()) == (0, '21 45 say "hi" to £?| "PRINT|0\n', ["n?"])


@pytest.mark.parametrize(
    ("statements", "stdin", "message"),
    [
        ("PRINT 1/0", "", "6 Number too big, 10:2"),
        ("INPUT a", "", "8 End of file, 10:2"),
        ("INPUT a", "1+\n2\n", "C Nonsense in BASIC, 10:2"),
        ("INPUT a", "\n", "C Nonsense in BASIC, 10:2"),
        ("INPUT a", "word\n", "2 Variable not found, 10:2"),
        ("INPUT a", "STOP\n", "H STOP in INPUT, 10:2"),
        ("INPUT a$", "x" * 70_000, "4 Out of memory, 10:2"),
        ('LOAD ""', "", "LOAD is waiting, and there is no more tape"),
        ("GO TO 20\n20 GO TO 20", "", "still running after 400 frames"),
    ],
    ids=lambda value: value[:20],
)
def test_failures(basic, statements, stdin, message):
    assert basic(f"10 PRINT 7: {statements}", stdin=stdin) == (1, "7\n", f"zxplug: p.bas: {message}\n")


@pytest.mark.parametrize(("line", "printed"), [(20, "42\n"), (NO_AUTOSTART, "first\n42\n")])
def test_tapes(basic, line, printed):
    program = program_blocks('10 PRINT "first"\n20 LOAD ""CODE : PRINT PEEK 40000', line)
    assert basic([*program, *file_blocks(CODE, "data", b"\x2a", 40000)]) == (0, printed, "")


@pytest.mark.parametrize("blocks", [file_blocks(CODE, "data", b"\x2a", 40000), [b"\xff\x01\xfe"]])
def test_a_tape_with_no_program_is_bad_input(basic, blocks):
    status, out, err = basic(blocks)
    assert (status, out) == (2, "")
    assert "no BASIC program" in err


@needs_compiled
@pytest.mark.parametrize("form", ["listing", 10, NO_AUTOSTART])
def test_128_basic(basic, form):
    listing = '10 INPUT n: SAVE "x": PRINT n*2;INKEY$: LPRINT "paper": PRINT 1/0'
    program = listing if form == "listing" else program_blocks(listing, form)
    status, out, err = basic(program, "--machine", "zx128", stdin="21\nk")
    assert (status, out, err.partition(": 6")[2]) == (1, "42k\npaper\n", " Number too big, 10:5\n")


@needs_compiled
def test_a_listing_that_needs_the_128k_gets_it(basic):
    assert basic('10 PLAY "1c": PRINT "a": NEW') == (0, "a\n", "")
    assert basic('10 PLAY "z"') == (1, "", "zxplug: p.bas: k Invalid note name, 10:1\n")


@needs_compiled
@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_a_snapshot_of_the_editor(name, cli, tmp_path):
    machine = booted(name)
    machine.basic.load("10 READ a: PRINT a\n20 DATA 5", run=False)
    machine.run(frames=20)
    machine.save(tmp_path / "a.szx")
    assert cli("basic", tmp_path / "a.szx", "--frames", 200) == (0, "5\n", "")


def test_a_patched_rom_runs_and_a_foreign_one_is_refused(basic, tmp_path):
    (tmp_path / "my.rom").write_bytes(booted().memory[:0x4000].replace(b"Sinclair", b"Somebody"))
    assert basic("10 PRINT 1", "--set", "memory.rom=my.rom") == (0, "1\n", "")
    (tmp_path / "my.rom").write_bytes(bytes(0x4000))
    status, _, err = basic(program_blocks("10 PRINT 1", 10), "--set", "memory.rom=my.rom")
    assert (status, "another ROM" in err) == (2, True)


@pytest.mark.parametrize(
    ("listing", "stdin", "printed"),
    [
        ("10 PRINT INKEY$", "y", "y"),
        ("10 PRINT LEN INKEY$", "", "0"),
        ('10 LET k$=INKEY$: PRINT k$;: IF k$<>"." THEN GO TO 10', "aab£.", "aab£."),
        (
            '10 IF INKEY$<>"" THEN GO TO 10\n20 IF INKEY$="" THEN GO TO 20\n'
            '30 IF INKEY$="n" THEN STOP\n40 PRINT CODE INKEY$;" ";: GO TO 10',
            "y\r\nn",
            "121 13 ",
        ),
        ("10 FOR i=1 TO 2: PAUSE 0: PRINT INKEY$;: NEXT i", "ab", "ab"),
        ("10 PAUSE 0: INPUT a: PAUSE 0: PRINT INKEY$;: INPUT b: PRINT a+b", "1\nk\n20\n", "k21"),
    ],
    ids=["once", "no input", "stream", "press and release", "after PAUSE", "among INPUTs"],
)
def test_inkey(basic, listing, stdin, printed):
    assert basic(listing, stdin=stdin) == (0, printed + "\n", "")


def test_the_input_can_be_kept_from_inkey(basic):
    assert basic("10 PRINT INKEY$;: INPUT a: PRINT -a", "--set", "script.keys=false", stdin="12") == (
        0,
        "-12\n",
        "",
    )


@needs_compiled
def test_only_a_wait_for_a_key_ends_with_the_input(basic):
    waiting = '10 IF INKEY$="" THEN GO TO 10'
    assert basic(waiting, "--frames", "4000") == (1, "", "zxplug: p.bas: 8 End of file, 10:1\n")
    working = '10 FOR i=1 TO 70: PAUSE 50: IF INKEY$="" THEN NEXT i: PRINT i'
    assert basic(working, "--frames", "4000") == (0, "71\n", "")


def test_control_codes_do_not_reach_the_terminal(basic):
    assert basic(r'10 PRINT "a\{27}[2J\{7}\{155}"')[1] == "a?[2J?L\n"


@needs_compiled
def test_a_workload_in_a_process_of_its_own():
    result = zxplug_process("basic", shared_file("workloads/sieve.bas"))
    assert (result.returncode, result.stdout, result.stderr) == (0, "303\n", "")


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_at_a_terminal_a_bad_number_is_asked_for_again(tmp_path):
    (tmp_path / "p.bas").write_text("10 INPUT a: PRINT a")
    keyboard, terminal = os.openpty()
    os.write(keyboard, b"12+*\n5\n")
    result = zxplug_process("basic", tmp_path / "p.bas", stdin=terminal)
    os.close(keyboard)
    os.close(terminal)
    assert (result.returncode, result.stdout, result.stderr) == (0, "5\n", "? ")


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
@pytest.mark.parametrize("ending", ["key", signal.SIGINT, signal.SIGTERM])
def test_a_terminal_gives_keys_singly_and_is_put_back(tmp_path, ending):
    termios = pytest.importorskip("termios")
    (tmp_path / "p.bas").write_text("10 PRINT 1;INKEY$: PAUSE 0: PRINT INKEY$")
    keyboard, terminal = os.openpty()
    before = termios.tcgetattr(terminal)
    command = [sys.executable, "-m", "zxplug", "basic", tmp_path / "p.bas"]
    with subprocess.Popen(command, stdin=terminal, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"1\n"
            os.write(keyboard, b"k") if ending == "key" else process.send_signal(ending)
            out, err = process.communicate(timeout=20)
        finally:
            process.kill()
    assert (out, err.strip(), process.returncode > 0) == (
        (b"k\n", b"", False) if ending == "key" else (b"", b"", True)
    )
    assert termios.tcgetattr(terminal) == before
    os.close(keyboard)
    os.close(terminal)


def test_a_closed_pipe_ends_it_quietly(tmp_path):
    (tmp_path / "p.bas").write_text("10 PRINT 1: GO TO 10")
    command = [sys.executable, "-m", "zxplug", "basic", tmp_path / "p.bas"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"1\n"
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize(("encoding", "end"), [("utf-16", "\r\n"), ("utf-8-sig", "\r"), ("cp1252", "\n")])
def test_input_from_a_file_as_people_save_it(basic, encoding, end):
    answers = end.join(["£1", "", "x", ""]).encode(encoding)
    status, out, _ = basic('10 INPUT a$: PRINT "<";a$;">": GO TO 10', stdin=answers)
    assert (status, out) == (1, "<£1>\n<>\n<x>\n")


def test_a_report_in_the_frame_in_which_the_tape_ends(basic):
    assert basic(program_blocks("10 PRINT 1/0", 10)) == (1, "", "zxplug: p.tap: 6 Number too big, 10:1\n")


def test_its_own_stand_ins_are_not_verified(basic):
    listing = '10 INPUT a: SAVE "x": PRINT a'
    assert basic(listing, "--set", "routines.verify=true", stdin="5") == (0, "5\n", "")


@needs_compiled
@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_fast_gives_the_same_output_in_fewer_frames(basic, name):
    listing = """
        10 INPUT n: LET t=0: FOR i=1 TO n: LET t=t+SQR i: NEXT i
        20 IF INKEY$="" THEN GO TO 20
        30 PRINT INT t;TAB 8;INKEY$,STR$ n: LPRINT "end": PRINT 1/0
    """
    result = (1, "671     k       100\nend\n", "zxplug: p.bas: 6 Number too big, 30:3\n")
    options = ("--machine", name, "--frames", "100")
    assert basic(listing, *options, "--fast", stdin="100\nk") == result
    assert "still running" in basic(listing, *options, stdin="100\nk")[2]


# LD HL,(60020); LD A,(HL); INC HL; LD (60020),HL; RES 3,(IY+2); SCF; RET hands out "42" and ENTER.
OWN_INPUT_ROUTINE = """10 FOR a=60000 TO 60013: READ b: POKE a,b: NEXT a
20 DATA 42,116,234,126,35,34,116,234,253,203,2,158,55,201
30 POKE 60020,118: POKE 60021,234: POKE 60022,52: POKE 60023,50: POKE 60024,13
40 LET c=PEEK 23631+256*PEEK 23632+{offset}: POKE c,96: POKE c+1,234
"""


@pytest.mark.parametrize("machine", ["zx48", "zx128"])
@pytest.mark.parametrize(("offset", "statement"), [(17, "INPUT #3;n"), (7, "INPUT #2;n")])
def test_input_comes_from_a_channels_own_routine(basic, machine, offset, statement):
    listing = OWN_INPUT_ROUTINE.format(offset=offset) + f"50 {statement}: PRINT n+1"
    status, printed, _ = basic(listing, "--machine", machine, stdin="99\n")
    assert (status, printed.split()[-1]) == (0, "43")


def test_input_from_a_channel_that_has_none_is_a_report(basic):
    assert "J Invalid I/O device" in basic("10 INPUT #2;n", stdin="99\n")[2]
