"""BASIC's streams as host files."""

import gzip
import io

import pytest

import zxplug
from zxplug_cli import main

COPY = '10 INPUT #4;LINE a$: PRINT #5;LEN a$;":";a$: GO TO 10'


def run(listing, text="", name="zx48", plugins=()):
    machine = zxplug.Machine.from_config(name, ["streams", *plugins])
    written = io.StringIO()
    machine.streams.open_input(4, io.StringIO(text) if isinstance(text, str) else io.BytesIO(text))
    machine.streams.open_output(5, written)
    machine.basic.load(listing)
    machine.run(frames=60)
    return written.getvalue(), " ".join(machine.screen.text().split())


@pytest.mark.parametrize("plugins", [(), ("basic_accel",)], ids=["rom", "fast"])
@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_each_kind_of_input_and_printing(name, plugins):
    listing = """10 INPUT #4;"ignored";n,a$: PRINT #5;n*2,a$;TAB 30;INK 2;"£";CHR$ 13;
    20 PRINT #5;INKEY$#4;CODE INKEY$#4: CLOSE #5: PRINT "screen": LIST #5,30
    30 IF n>=1 THEN INPUT #4;n"""
    written, screen = run(listing, 'sqr 16\nsay "hi"\nx\n', name, plugins)
    assert written == f'8{" " * 15}say "hi"{" " * 6}£\nx13\n  30>IF n>=1 THEN INPUT #4;n\n'
    assert screen == "screen 8 End of file, 30:2"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_binary_file_is_read_as_editors_save_it(encoding):
    assert run(COPY, "£1\r\n\r\nlast".encode(encoding))[0] == "2:£1\n0:\n4:last\n"


@pytest.mark.parametrize(
    ("listing", "text", "report"),
    [
        ("10 PRINT #4;1", "", "J Invalid I/O device"),
        ("10 INPUT #5;a", "", "J Invalid I/O device"),
        ("10 PRINT #6;1", "", "O Invalid stream"),
        ("10 PRINT INKEY$#4", "", "8 End of file"),
        ("10 INPUT #4;a", "1 2\n", "C Nonsense in BASIC"),
        ("10 INPUT #4;a$", "x" * 60_000, "4 Out of memory"),
        ('10 OPEN #5,"s": PRINT #5;"mine"', "", "mine 0 OK"),
    ],
    ids=lambda value: value[:20],
)
def test_a_misuse_is_a_report(listing, text, report):
    written, screen = run(listing, text)
    assert not written and screen.startswith(report)


def test_a_restored_machine_reads_the_same_lines_again():
    machine = zxplug.Machine.from_config("zx48", ["streams"])
    machine.streams.open_input(4, io.StringIO("1\n2\n"))
    machine.basic.load("10 INPUT #4;a;b")
    state = machine.snapshot()
    for _ in range(2):
        machine.restore(state)
        machine.run(frames=20)
        assert dict(machine.basic.variables) == {"a": 1, "b": 2}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.bas").write_text(COPY)
    (tmp_path / "in.txt").write_text("one\n")
    (tmp_path / "in.gz").write_bytes(gzip.compress(b"one\n"))
    return tmp_path


@pytest.mark.parametrize(
    ("words", "source", "status"),
    [(["basic"], "in.txt", 1), (["run", "--headless", "--frames=30"], "in.gz", 0)],
)
def test_the_flags_name_the_files(folder, words, source, status):
    assert main([*words, "p.bas", "--input", f"4={source}", "--output", "5=out.txt"]) == status
    assert (folder / "out.txt").read_text() == "3:one\n"


@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        ("--input in.txt", "give a stream's number and a file"),
        ("--input 2=in.txt", "from 4 to 15"),
        ("--input 4=missing.txt", "missing.txt"),
        ("--output 5=a --output 5=b", "given twice"),
        ("--output 5=nowhere/out.txt", "no such folder"),
        ("--input 4=in.txt --output 5=in.txt", "would overwrite in.txt"),
        ("--output 5=p.bas", "would overwrite p.bas"),
    ],
)
def test_a_bad_flag_is_one_line_and_loses_nothing(folder, capsys, flags, problem):
    assert main(["basic", "p.bas", *flags.split()]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert problem in line
    assert ((folder / "in.txt").read_text(), (folder / "p.bas").read_text()) == ("one\n", COPY)


def test_output_is_treated_as_the_other_outputs_are(folder, capsys):
    assert main(["batch", "p.bas", "--out", "rows", "--output", "5=out.txt"]) == 2
    assert "No such option" in capsys.readouterr().err
    assert main(["run", "p.bas", "--headless", "--output", "5=a.bas", "--save", "a.bas"]) == 2
    assert "cannot both write it" in capsys.readouterr().err
    (folder / "sub").mkdir()
    assert main(["run", "p.bas", "--headless", "--input", "4=in.txt", "--output", "5=sub/out.txt"]) == 0
    assert (folder / "sub/out.txt").read_text() == "3:one\n"
