"""CP/M programs on the cpm machine."""

import io
import random

import pytest

import zxplug
from support import corpus_file, needs_compiled

TEXT = 0x0180


def bdos(function, de=0):
    """ld c,function; ld de,de; call 5"""
    return bytes([0x0E, function, 0x11, de & 0xFF, de >> 8, 0xCD, 5, 0])


def program(code, text=b""):
    return (code + b"\xc9").ljust(TEXT - 0x100, b"\0") + text


def run(code, text=b"", typed=""):
    machine = zxplug.Machine.from_config("cpm")
    machine.cpm.input, machine.cpm.output = io.StringIO(typed), io.StringIO()
    machine.load(zxplug.MediaFile("test.com", program(code, text)))
    assert not machine.cpm.finished
    machine.run(frames=200)
    assert machine.cpm.finished
    return machine


ECHO_A = bytes.fromhex("5f 0e02 cd0500")  # ld e,a; ld c,2; call 5


def test_the_command_line_chooses_the_machine_and_ends_at_warm_boot(cli, tmp_path):
    path = tmp_path / "HELLO.COM"
    path.write_bytes(program(bdos(9, TEXT) + bdos(2, ord("!")), b"Hello\r\nworld$"))
    assert cli("run", path) == (0, "Hello\nworld!", "")


@pytest.mark.parametrize("ending", [b"\xc9", b"\xc3\0\0", b"\xc7", bdos(0)])
def test_every_kind_of_warm_boot_ends_the_run_for_good(ending):
    machine = run(ending + bdos(2, ord("x")))
    machine.run(frames=50)
    assert (machine.frames, machine.cpm.finished, machine.cpm.output.getvalue()) == (0, True, "")


def test_line_ends_become_newlines_and_a_lone_return_stays():
    assert run(bdos(9, TEXT), b"a\r\nb\n\rc\rd\0\xe5$").cpm.output.getvalue() == "a\nb\nc\rde"


def test_page_zero_gives_the_top_of_memory_and_the_version_is_2_2():
    machine = run(bdos(12))
    assert machine.memory.word(6) > 0xF000
    assert (machine.cpu.hl, machine.cpu.a, machine.cpu.b) == (0x22, 0x22, 0)


def test_a_character_is_echoed_unless_it_is_a_control_code():
    machine = run(bdos(1) * 4 + bdos(9, TEXT), b"\nok$", typed="x\x01\t\r\n")
    assert machine.cpm.output.getvalue() == "x       \nok"


@pytest.mark.parametrize(
    ("typed", "line", "echo"),
    [
        ("hi\r\nnext", b"hi", "hi"),
        ("hi", b"hi", "hi"),
        ("", b"", ""),
        ("longer\n", b"long", "long"),
        ("ab\bc\n", b"ac", "ab\b \bc"),
        ("ab\x7fc\n", b"ac", "abbc"),
        ("ab\x18c\n", b"c", "ab\b \b\b \bc"),
        ("ab\x15c\n", b"c", "ab#\nc"),
        ("a\x12b\x05c\n", b"abc", "a#\nab\nc"),
        ("a\x03\n", b"a\x03", "a^C"),
    ],
)
def test_a_line_is_edited_and_ends_with_a_return_alone(typed, line, echo):
    machine = run(bdos(10, TEXT) + bdos(2, ord("\n")), b"\x04", typed=typed)
    assert machine.memory[TEXT + 1 : TEXT + 2 + len(line)] == bytes([len(line)]) + line
    assert machine.cpm.output.getvalue() == echo + "\n"


def test_ctrl_c_at_the_start_of_a_line_reboots():
    assert run(bdos(10, TEXT) + bdos(2, ord("x")), b"\x04", typed="\x03").cpm.output.getvalue() == "^C"


def test_tabs_are_expanded_except_by_direct_output():
    machine = run(bdos(9, TEXT) + bdos(2, 9) + bdos(6, 9), b"abc\td\r\ne$")
    assert machine.cpm.output.getvalue() == "abc     d\ne       \t"


@pytest.mark.parametrize("seed", range(5))
def test_a_string_prints_as_its_characters_do_one_by_one(seed):
    text = bytes(random.Random(seed).choices(b"ab\0\x01\x08\t\n\r\x7f\x80\x89\x8a\x8d\xe1", k=300))
    # ld hl,TEXT; again: ld a,(hl); cp "$"; ret z; push hl; ECHO_A; pop hl; inc hl; jr again
    singly = bytes.fromhex("218001 7e fe24 c8 e5") + ECHO_A + bytes.fromhex("e1 23 18f1")
    printed = run(bdos(9, TEXT), text + b"$").cpm.output.getvalue()
    assert printed.count("a") == text.count(b"a") + text.count(b"\xe1")
    assert printed == run(singly, text + b"$").cpm.output.getvalue()


def test_at_a_terminal_enter_makes_one_newline():
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    machine = zxplug.Machine.from_config("cpm")
    machine.cpm.input, machine.cpm.output = Terminal("hi\n"), io.StringIO()
    machine.load(zxplug.MediaFile("a.com", program(bdos(10, 0x200) + bdos(9, TEXT), b"\r\nok\r\n$")))
    machine.memory[0x200] = 9
    machine.run(frames=1)
    assert machine.cpm.output.getvalue() == "ok\n"


@needs_compiled
def test_after_the_input_no_key_is_ready_until_the_program_can_only_wait():
    # ld hl,40000; push hl; status; pop hl; or a; ret nz; dec hl; ld a,h; or l; jr nz,back
    work = bytes.fromhex("21409c e5") + bdos(11) + bytes.fromhex("e1 b7 c0 2b 7c b5 20ef")
    assert run(work + bdos(2, ord("!"))).cpm.output.getvalue() == "!"
    wait = bytes.fromhex("dd23") + bdos(6, 0xFF) + bytes.fromhex("b7 28f3")  # counting in IX
    assert run(wait).cpu.a == 0x1A


def test_a_check_for_a_key_finds_none_but_a_wait_gets_one():
    assert run(bdos(11), typed="k").cpu.a == 0
    wait = bdos(6, 0xFF) + bytes.fromhex("b7 28f5")  # or a; jr z,back
    assert run(wait + ECHO_A, typed="k").cpm.output.getvalue() == "k"


def test_the_input_ends_with_one_ctrl_z():
    assert run(bdos(1)).cpu.a == 0x1A
    with pytest.raises(zxplug.Error, match="more console input"):
        run(bdos(1) * 2)


def test_the_bios_table_serves_the_console():
    # ld hl,(1); ld l,0x0c; ld c,"B"; jp (hl)
    assert run(bytes.fromhex("2a0100 2e0c 0e42 e9")).cpm.output.getvalue() == "B"


@pytest.mark.parametrize(("code", "message"), [(bdos(15), "BDOS function 15"), (bdos(9, TEXT), "no closing")])
def test_what_cannot_be_served_is_an_error(code, message):
    with pytest.raises(zxplug.Error, match=message):
        run(code)


def test_a_program_too_long_is_refused():
    with pytest.raises(zxplug.Error, match=r"big\.com: .* room for 64768 bytes"):
        zxplug.Machine.from_config("cpm").load(zxplug.MediaFile("big.com", bytes(64769)))


def test_a_spectrum_cannot_run_cpm():
    with pytest.raises(zxplug.Error, match="64K of RAM"):
        zxplug.Machine.from_config("zx48", plugins=["cpm"])


@needs_compiled
@pytest.mark.slow
def test_zexall_passes_its_first_group():
    machine = zxplug.Machine.from_config("cpm")
    machine.load(corpus_file("zexall.com"))
    machine.cpm.output = output = io.StringIO()
    machine.run(frames=100_000, until=lambda: output.getvalue().count("\n") > 1)
    assert output.getvalue().splitlines()[1].endswith("OK")
