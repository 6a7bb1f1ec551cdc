import shutil
import subprocess
from types import SimpleNamespace

import pytest

from zxplug_debug import disassemble

ORIGIN = 0x8000
PREFIXES = ["", "CB", "ED", "DD", "FD", "DDCB05", "FDCBFB", "DDED"]


def first(code, origin=ORIGIN, names=None):
    return next(disassemble(bytes.fromhex(code), origin, names))


def every_encoding():
    for prefix in PREFIXES:
        for opcode in range(256):
            for operands in ("341256", "80FEFF"):
                yield bytes.fromhex(f"{prefix}{opcode:02X}{operands}")


def test_every_opcode_reads_as_in_skoolkit():
    module = pytest.importorskip("skoolkit.disassembler")
    memory = [0] * 0x10000
    config = SimpleNamespace(
        asm_hex=True,
        asm_lower=False,
        defb_size=8,
        defm_size=8,
        defw_size=1,
        handle_rst=False,
        imaker=lambda address, text, data: SimpleNamespace(text=text, bytes=data),
        opcodes="ALL",
        wrap=False,
    )
    oracle = module.Disassembler(memory, config)

    def theirs(address):
        return oracle.disassemble(address, address + 1, "n")[0]

    for code in every_encoding():
        memory[ORIGIN : ORIGIN + len(code)] = code
        ours, expected, skipped = first(code.hex()), theirs(ORIGIN), 0
        if expected.text in ("DEFB $DD", "DEFB $FD") and code[1] not in (0xDD, 0xED, 0xFD):
            # SkoolKit lists a prefix with no effect apart; the CPU runs it with what follows.
            expected, skipped = theirs(ORIGIN + 1), 1
        text = expected.text.upper()
        assert (ours.text, ours.data[skipped:]) == (text, bytes(expected.bytes)), code.hex()


@pytest.mark.skipif(not shutil.which("pasmo"), reason="pasmo is not installed")
def test_pasmo_makes_the_same_bytes_of_every_instruction(tmp_path):
    address, lines, image = 0x100, [" ORG $100"], b""
    for code in every_encoding():
        instruction = first(code.hex(), address)
        if instruction.assembles:
            lines.append(f" {instruction.text}")
            image += instruction.data
            address += len(instruction.data)
    (tmp_path / "all.asm").write_text("\n".join(lines) + "\n")
    subprocess.run(["pasmo", "all.asm", "all.bin"], cwd=tmp_path, check=True)
    assert (tmp_path / "all.bin").read_bytes() == image
    assert len(set(lines)) > 1000


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("CD0090", "CALL table"),
        ("2A0090", "LD HL,(table)"),
        ("210090", "LD HL,table"),
        ("18FE", "JR here"),
        ("C30800", "JP low"),
        ("010800", "LD BC,$0008"),
        ("3E08", "LD A,$08"),
    ],
)
def test_addresses_take_names_and_small_constants_do_not(code, text):
    assert first(code, names={ORIGIN: "here", 0x9000: "table", 8: "low"}).text == text


def test_a_line_has_address_bytes_label_and_the_name_of_a_restart():
    line = str(first("D7", names={ORIGIN: "here", 0x10: "PRINT_A_1"}))
    assert line == "8000  D7           here         RST $10  ; PRINT_A_1"


@pytest.mark.parametrize("code", ["C334", "DD", "ED", "DDCB05", "DD3605", "CB"])
def test_an_instruction_cut_short_is_data(code):
    (only,) = disassemble(bytes.fromhex(code))
    assert only.text.startswith("DEFB") and only.data == bytes.fromhex(code)


def test_addresses_wrap_round_the_top_of_memory():
    jump, after = disassemble(bytes.fromhex("180200"), 0xFFFE)
    assert (jump.text, jump.assembles, after.address) == ("JR $0002", False, 0)
