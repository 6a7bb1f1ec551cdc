import io
import os
import subprocess
import sys

import pytest

from support import booted, needs_compiled, shared_file, zxplug_process
from zxplug._cli import main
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


def test_128_basic_is_refused(basic):
    status, _, err = basic(program_blocks("10 PRINT 1", 10), "--machine", "zx128")
    assert (status, "48 BASIC" in err) == (2, True)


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
