import importlib.metadata
from pathlib import Path

import pytest

import zxplug
from zxplug_routines import Report, rom48, rom_patches

SHARED_ADDRESSES = Path(__file__).parents[4] / "shared" / "rom48-addresses.tsv"
RST_8 = 0xCF


def image(name):
    return (
        importlib.metadata.distribution("skoolkit").locate_file(f"skoolkit/resources/{name}.rom").read_bytes()
    )


@pytest.mark.skipif(not SHARED_ADDRESSES.exists(), reason="needs ../shared")
def test_every_assembler_spelling_finds_its_address():
    rows = [line.split("\t") for line in SHARED_ADDRESSES.read_text().splitlines()[1:]]
    assert len(rows) > 1100
    for address, name, _ in rows:
        assert rom48()[name].address == int(address, 16), name
        assert rom48()[name.swapcase()].address == int(address, 16), name


@pytest.mark.parametrize(
    ("typed", "shown", "address"),
    [
        ("prep add", "PREP-ADD", 0x2F9B),
        ("prepadd", "PREP-ADD", 0x2F9B),
        ("CA_10A_C", "CA=10*A+C", 0x2F8B),
        ("zeros_4_5", "ZEROS-4/5", 0x2FFB),
        ("ADDITION", "addition", 0x3014),
        ("move-fp", "duplicate", 0x33C0),
        ("stop", "STOP", 0x1CEE),
        ("s_top", "S-TOP", 0x5C6C),
        ("SV-SLICE", "SV-SLICE", 0x2A45),
        ("SV-SLICE?", "SV-SLICE?", 0x2A49),
        ("ST_MEM_3", "st-mem-3", 0x342D),
    ],
)
def test_spellings(typed, shown, address):
    assert (rom48()[typed].name, rom48()[typed].address) == (shown, address)


def test_unknown_and_ambiguous_names_are_errors():
    with pytest.raises(zxplug.Error, match="did you mean 'multiply'"):
        rom48()["multipy"]
    with pytest.raises(zxplug.Error, match=r"could be 'SV-SLICE' .* or 'SV-SLICE\?'"):
        rom48()["svslice"]
    assert rom48().get("") is rom48().get("--") is None
    assert "--" not in rom48()


def test_lookup_by_address():
    table = rom48()
    assert table.at(0x30F0).name == "MULT-LONG"
    assert table.at(0x30F1) is None
    assert table.nearest(0x30F1).name == "MULT-LONG"
    assert table.routine_at(0x31AE).name == "multiply"
    assert table.routine_at(0x0D02).name == "PO-SCR"  # past the message in its middle
    assert table.routine_at(0x32D8) is None
    assert table.nearest(0x5C66).name == "STKEND"
    assert table.nearest(0x4000) is table.nearest(0x8000) is None


def test_literals_agree_with_the_roms_jump_table():
    rom, literals = image("48"), rom48().literals
    assert set(range(0x3E)) < set(literals)
    for byte, symbol in literals.items():
        entry = 0x32D7 + 2 * (byte if byte < 0x80 else 0x3E + (byte >> 5 & 3))
        assert symbol.address == int.from_bytes(rom[entry : entry + 2], "little")
        named = rom48()[symbol.name]
        assert named.address == symbol.address or named.kind == "data"


def test_reports_agree_with_the_roms_messages():
    messages = "".join(chr(byte & 0x7F) + "\n" * (byte >> 7) for byte in image("48")[0x1392:0x1537])
    assert [Report.from_err_nr(n & 0xFF).text for n in range(-1, 27)] == messages.splitlines()
    assert Report.from_err_nr(27).code == "?"


def test_report_labels_raise_their_own_report():
    rom = image("48")
    labels = [each for each in rom48() if each.name.startswith("REPORT-") and rom[each.address] == RST_8]
    assert len(labels) > 25
    for label in labels:
        assert Report.from_err_nr(rom[label.address + 1]).code == label.name[7], label


@pytest.mark.parametrize("name", ["128-1", "plus2-1"])
def test_later_basic_roms_differ_only_by_patches_in_place(name):
    old, new = image("48"), image(name)
    assert rom_patches(new) == ()
    patched = {rom48().nearest(address).name for address in range(0x4000) if old[address] != new[address]}
    messages = {"CASSETTE", "COPYRIGHT"} if name == "plus2-1" else set()
    assert patched == {
        "KEY-INT",
        "PO-T&UDG",
        "MAIN-5",
        "STMT-R-1",
        "STMT-NEXT",
        "S-INKEY$",
        "SPARE",
        *messages,
    }
