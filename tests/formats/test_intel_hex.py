"""Intel HEX files, and loading code into a bank."""

import subprocess
from pathlib import Path

import pytest

import zxplug
from support import require_tool
from zxplug_tape import tape_files

END = ":00000001FF\n"
STORES_7 = bytes.fromhex("3e07 320090 18fe")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def record(address, data, kind=0):
    body = bytes([len(data), *address.to_bytes(2), kind, *data])
    return f":{body.hex().upper()}{-sum(body) & 0xFF:02X}\n"


def loaded(content, name="a.hex", model="bare", **options):
    machine = zxplug.Machine.from_config(model)
    machine.load(zxplug.MediaFile(name, content.encode() if isinstance(content, str) else content), **options)
    return machine


def test_records_go_to_their_addresses_and_gaps_are_left_alone():
    machine = zxplug.Machine.from_config("bare")
    machine.memory[0x8000:] = b"......"
    text = record(0x8004, b"cd") + record(0x8000, b"xb") + record(0x8000, b"a")
    machine.load(
        zxplug.MediaFile("a.ihx", (text + record(0, b"\x0f\0", 2) + record(0xFFF, b"z") + END).encode())
    )
    assert (machine.memory[0x8000:0x8006], machine.memory[0xFFFF], machine.cpu.pc) == (b"ab..cd", ord("z"), 0)


@pytest.mark.parametrize(
    "ending", [record(0, b"\0\0\x80\0", 5) + END, record(0, b"\x08\0\0\0", 3) + END, record(0x8000, b"", 1)]
)
def test_a_start_address_is_obeyed_unless_another_is_given(ending):
    text = record(0x8000, STORES_7) + ending
    machine = loaded(text, model="zx48")
    machine.run(frames=1)
    assert machine.memory[0x9000] == 7
    assert loaded(text, start=0x8005).cpu.pc == 0x8005


@pytest.mark.parametrize("name", ["a.hex", "A.IHX", "a.txt", "a"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_people_save_them(name, encoding):
    text = f"\n{record(5, b'ok').lower()}  {END.strip()}\x1a\x1a\nanything".replace("\n", "\r\n")
    assert loaded(text.encode(encoding), name).memory[5:7] == b"ok"


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        (":0100000041BF\n", "line 3: bad checksum: it is BF, and should be BE"),
        (":0200000041BD\n", "line 3: the record has 6 bytes, and should have 7"),
        (":01000000G1BE\n", "line 3: expected a colon"),
        ("0100000041BE\n", "line 3: expected a colon"),
        (record(0, b"", 9), "line 3: unknown record type 09"),
        (record(0, b"\1", 4), "line 3: a record of type 04 must have 2"),
        (record(0xFFFF, b"ab"), "line 3: address 0x10000 is past the end"),
        (record(0, b"\0\1", 4) + record(0, b"a"), "line 4: address 0x10000"),
    ],
)
def test_a_bad_record_is_an_error_that_gives_its_line(line, problem):
    with pytest.raises(zxplug.Error, match=f"a.hex: {problem}"):
        loaded(record(0, b"a") + "\n" + line + END)


@pytest.mark.parametrize(("text", "problem"), [(record(0, b"a"), "cut off"), (END, "no data")])
def test_a_file_needs_data_and_an_end(text, problem):
    with pytest.raises(zxplug.Error, match=problem):
        loaded(text)


def test_it_is_described_and_converted_as_a_binary_is(cli):
    Path("a.ihx").write_text(record(0x8000, b"a") + record(0x8002, b"c") + record(0x8000, b"", 1))
    assert cli("info", "a.ihx")[1].splitlines()[1:] == [
        "1 bytes at 0x8000",
        "1 bytes at 0x8002",
        "Starts at 0x8000",
    ]
    assert cli("convert", "a.ihx", "a.tap")[0] == 0
    loader, code = tape_files(zxplug.MediaFile.read("a.tap"))
    assert (loader.kind, code.data, code.parameter1) == (0, b"a\0c", 0x8000)


def test_what_pasmo_writes_is_what_it_assembles():
    Path("a.asm").write_text("\torg 32768\n\tld a,7\n\tld (36864),a\n\tjr $\n\tds 100,1\n")
    for kind in "hex", "bin":
        subprocess.run([require_tool("pasmo"), f"--{kind}", "a.asm", f"a.{kind}"], check=True)
    code = Path("a.bin").read_bytes()
    assert loaded(Path("a.hex").read_bytes(), model="zx48").memory[0x8000 : 0x8000 + len(code)] == code


def test_what_sdcc_writes_runs_on_a_plain_z80(cli):
    Path("a.c").write_text("char n = 6; void main(void) { *(volatile char *)0x9000 = n * 7; for (;;); }")
    subprocess.run([require_tool("sdcc"), "-mz80", "a.c"], check=True, capture_output=True)
    assert cli("run", "a.ihx", "--headless", "--frames", 2, "--save", "all.bin")[0] == 0
    assert Path("all.bin").read_bytes()[0x9000] == 42


@pytest.mark.parametrize("bank", [3, "ram3"])
def test_a_binary_goes_into_a_bank_and_comes_back_with_no_paging(bank):
    machine = loaded(b"level", "a.bin", "zx128", bank=bank)
    assert bytes(machine.bus.bank("ram3").data[:5]) == b"level"
    assert machine.memory[0xC000:0xC005] != b"level"
    machine.save("b.bin", bank=bank, address=0xC001, length=4)
    assert Path("b.bin").read_bytes() == b"evel"


def test_only_what_lies_from_0xc000_goes_into_the_bank():
    machine = loaded(record(0xBFFF, b"ab") + END, model="zx128", bank=4)
    assert (machine.memory[0xBFFF], machine.bus.bank("ram4").data[0]) == tuple(b"ab")
    assert loaded(b"x", "a.bin", "zx128", bank=2, address=0x8000).memory[0x8000] == ord("x")


def test_code_that_is_started_in_a_bank_has_it_paged_in(cli):
    Path("a.bin").write_bytes(STORES_7)
    machine = zxplug.Machine.from_config("zx128", settings={"binary.bank": 6, "binary.start": 0xC000})
    machine.load("a.bin")
    machine.run(frames=2)
    assert (machine.memory[0x9000], machine.bus.bank_at(0xC000).name) == (7, "ram6")


@pytest.mark.parametrize(
    ("model", "options", "problem"),
    [
        ("zx48", {"bank": 3}, "zx48 has no 16K RAM bank 'ram3'"),
        ("zx128", {"bank": "rom0"}, "no 16K RAM bank 'rom0'"),
        ("zx128", {"bank": 3, "address": 0x8000}, "ram3 is not at 0x8000"),
        ("zx128", {"bank": 3, "address": 0xFFFF}, "past the end"),
    ],
)
def test_a_bank_that_cannot_take_it_is_refused(model, options, problem):
    with pytest.raises(zxplug.Error, match=problem):
        loaded(b"ab", "a.bin", model, **options)
