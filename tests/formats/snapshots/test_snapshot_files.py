"""SNA, Z80 and SZX as bytes: round trips, the known traps, other programs' readings, and bad files."""

import hashlib
import random
import re
import shutil
import struct
import subprocess
import zlib

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import support
import zxplug
from zxplug_snapshots import _devices, _sna, _szx, _z80
from zxplug_snapshots._snapshot import MODELS, NO_RAM, Registers, Snapshot
from zxplug_spectrum import BANK_SIZE, PENTAGON, PLUS2, ZX16, ZX48, ZX128

FORMATS = {"sna": _sna, "z80": _z80, "szx": _szx}
PAIRS = ("af", "bc", "de", "hl", "af_alt", "bc_alt", "de_alt", "hl_alt", "ix", "iy", "pc")
AY = b"AY\0\0"
ISSUE_2_AND_KEMPSTON = {b"KEYB": b"\1\0\0\0\x08", b"JOY\0": b"\1\0\0\0\0\x08"}
needs_fuse_utils = pytest.mark.skipif(not shutil.which("snapconv"), reason="needs Fuse's snapconv")
every_format = pytest.mark.parametrize("suffix", FORMATS)
every_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)


def random_bank(rng):
    runs = (
        bytes([rng.choice([0, 0xED, rng.randrange(256)])]) * rng.choice([1, 1, 2, 5, 300]) for _ in range(99)
    )
    return (b"".join(runs) + rng.randbytes(BANK_SIZE))[:BANK_SIZE]


def sample(model=ZX48, seed=0, **changes):
    rng = random.Random(seed)
    flag = lambda: rng.random() < 0.5  # noqa: E731
    blocks = {tag: body for tag, body in ISSUE_2_AND_KEMPSTON.items() if flag()}
    if model.has_paging or flag():
        blocks[AY] = bytes([0 if model.has_paging else 2, rng.randrange(16)]) + rng.randbytes(16)
    snapshot = Snapshot(
        model=model,
        registers=Registers(
            **{name: rng.randrange(1, 0x10000) for name in (*PAIRS, "memptr")},
            sp=rng.randrange(0x4002, 0x8001),
            i=rng.randrange(256),
            r=rng.randrange(256),
            iff1=flag(),
            iff2=flag(),
            im=rng.randrange(3),
        ),
        ram={bank: random_bank(rng) for bank in model.ram},
        tstates=rng.randrange(model.frame_tstates),
        **{name: flag() for name in ("halted", "after_ei", "flags_changed", "late_timing")},
        port_fe=rng.randrange(32),
        port_7ffd=rng.randrange(64) if model.has_paging else 0,
        port_1ffd=rng.randrange(16) * 2 if len(model.latches) > 1 else 0,
        blocks=blocks,
    )
    late = snapshot.late_timing and model in (ZX16, ZX48, ZX128)  # SZX has it for these alone
    return attrs.evolve(snapshot, **{"late_timing": late, **changes})


def with_registers(snapshot, **changes):
    return attrs.evolve(snapshot, registers=attrs.evolve(snapshot.registers, **changes))


def as_kept_by(suffix, snapshot):
    """`snapshot` without what the format has no room for."""
    if suffix == "szx":
        return snapshot
    lost = dict.fromkeys(("halted", "after_ei", "flags_changed", "late_timing"), False)
    snapshot = with_registers(attrs.evolve(snapshot, **lost, port_fe=snapshot.port_fe & 7), memptr=0)
    if suffix == "z80":
        return snapshot
    cpu = snapshot.registers
    ram, model = dict(snapshot.ram), ZX128
    if not snapshot.model.has_paging:
        stacked = bytearray(ram[5])
        struct.pack_into("<H", stacked, cpu.sp - 0x4002, cpu.pc)
        ram, model = {2: NO_RAM, 0: NO_RAM, **ram, 5: bytes(stacked)}, ZX48
    snapshot = attrs.evolve(snapshot, model=model, ram=ram, tstates=None, blocks={}, port_1ffd=0)
    return with_registers(snapshot, iff1=cpu.iff2)


def devices_in(snapshot):
    return _devices.held(snapshot, _devices.installed(), idle_too=True)


def patched(data, offset, *values):
    return data[:offset] + bytes(values) + data[offset + len(values) :]


@every_format
@every_model
def test_round_trip(suffix, model):
    for seed in range(5):
        data = FORMATS[suffix].write(sample(model, seed))
        back = FORMATS[suffix].read(data)
        assert (back, back.warnings) == (as_kept_by(suffix, sample(model, seed)), ())
        assert [name for name, module in FORMATS.items() if module.sniff(data)] == [suffix]


@pytest.mark.parametrize("paged", range(8))
def test_sna_128k_has_two_lengths(paged):
    snapshot = sample(ZX128, port_7ffd=0x10 | paged)
    data = _sna.write(snapshot)
    assert len(data) == (147487 if paged in (2, 5) else 131103)
    assert _sna.read(data).ram == snapshot.ram


def test_sna_pops_pc_and_copies_iff2():
    header = patched(patched(bytes(27), 19, 0x04), 23, 0xFE, 0xFF)
    cpu = _sna.read(header + bytes(0xBFFE) + b"\x34\x12").registers
    assert (cpu.pc, cpu.sp, cpu.iff1, cpu.iff2) == (0x1234, 0, True, True)


@pytest.mark.parametrize(("model", "sp"), [(ZX48, 0x4001), (ZX48, 1), (ZX16, 0x8001)])
def test_sna_needs_ram_for_pc(model, sp):
    with pytest.raises(zxplug.Error, match=r"no RAM below SP.*\.szx"):
        _sna.write(with_registers(sample(model), sp=sp))


@pytest.mark.parametrize(
    ("plain", "packed"),
    [
        ("01010101", "01010101"),
        ("0101010101", "eded0501"),
        ("eded", "eded02ed"),
        ("ed000000000000", "ed00eded0500"),
        ("ed" * 256 + "00" * 5, "ededffed" + "ed" + "00" * 5),
    ],
)
def test_z80_compression(plain, packed):
    assert _z80.compress(bytes.fromhex(plain)).hex() == packed


def version_1(snapshot, compressed):
    header = patched(_z80.write(snapshot)[:30], 6, *struct.pack("<H", snapshot.registers.pc))
    if compressed:
        return (
            patched(header, 12, header[12] | 0x20) + _z80.compress(snapshot.visible_ram()) + b"\0\xed\xed\0"
        )
    return header + snapshot.visible_ram()


@pytest.mark.parametrize("compressed", [False, True])
def test_z80_version_1(compressed):
    data = version_1(sample(blocks=ISSUE_2_AND_KEMPSTON), compressed)
    assert _z80.sniff(data)
    assert _z80.read(data) == as_kept_by("z80", sample(blocks=ISSUE_2_AND_KEMPSTON, tstates=None))


def test_z80_byte_12_of_255_means_1():
    snapshot = _z80.read(patched(version_1(sample(), compressed=False), 11, 0x05, 255))
    assert (snapshot.registers.r, snapshot.port_fe, snapshot.ram) == (0x85, 0, sample().ram)


def test_z80_bit_7_of_r_comes_from_byte_12():
    assert _z80.read(patched(_z80.write(sample()), 11, 0x85, 0)).registers.r == 0x05


@pytest.mark.parametrize(("i", "im"), [(0x3F, 1), (0xFE, 2)])
def test_z80_byte_29_of_255_was_never_filled_in(i, im):
    snapshot = _z80.read(patched(_z80.write(with_registers(sample(), i=i)), 29, 255))
    assert (snapshot.registers.im, b"KEYB" in snapshot.blocks) == (im, False)


def test_z80_page_length_ffff_is_uncompressed():
    ram = dict.fromkeys((5, 2, 0), b"\xed\xed\x01\x02" * (BANK_SIZE // 4))
    data = _z80.write(sample(ram=ram))
    assert data[86:93] == b"\xff\xff\x04\xed\xed\x01\x02"
    assert _z80.read(data).ram == ram


@pytest.mark.parametrize(
    ("model", "low", "high", "tstates"),
    [
        (ZX48, 17471, 3, 0),
        (ZX48, 0, 0, 34943),
        (ZX48, 0, 2, 69887),
        (ZX128, 17726, 0, 17727),
        (ZX48, 0xFFFF, 3, 0),
    ],
)
def test_z80_tstate_counter(model, low, high, tstates):
    data = patched(_z80.write(sample(model)), 55, *struct.pack("<HB", low, high))
    assert _z80.read(data).tstates == tstates


def test_z80_hardware_3_depends_on_the_version():
    data = patched(_z80.write(sample(ZX128)), 34, 3)
    assert _z80.read(data).model is ZX48
    assert _z80.read(patched(data[:55], 30, 23) + data[86:]).model is ZX128


def test_z80_paged_interface_1_warns_only_if_fitted_and_running():
    data = patched(_z80.write(with_registers(sample(), pc=0x0700)), 36, 0xFF)
    assert _z80.read(patched(data, 32, 0x00, 0x80, 1)).warnings == ()
    assert _z80.read(data).warnings == ()
    assert "Interface 1" in _z80.read(patched(data, 34, 1)).warnings[0]


def szx_block(tag, body):
    return tag + struct.pack("<I", len(body)) + body


def test_szx_skips_unknown_blocks_and_warns_of_other_roms():
    data = _szx.write(sample()) + szx_block(b"ZXPR", b"ab") + szx_block(b"ROM\0", bytes(9))
    snapshot = _szx.read(data)
    assert snapshot == sample(blocks={**sample().blocks, b"ZXPR": b"ab"})
    assert ["ROM of its own" in warning for warning in snapshot.warnings] == [True]


def test_szx_uncompressed_page():
    page = bytes(range(256)) * 64
    assert _szx.read(_szx.write(sample()) + szx_block(b"RAMP", b"\0\0\x02" + page)).ram[2] == page


@pytest.mark.parametrize(("version", "af"), [(b"0.5.0", 0x3412), (b"1.0.0", 0x1234)])
def test_szx_from_old_fuse_has_a_and_f_swapped(version, af):
    creator = szx_block(b"CRTR", bytes(36) + b"libspectrum: " + version)
    assert _szx.read(_szx.write(with_registers(sample(), af=0x1234)) + creator).registers.af == af


def test_szx_limits():
    data = _szx.write(sample())
    with pytest.raises(zxplug.Error, match="does not unpack to 16,384"):
        _szx.read(data + szx_block(b"RAMP", b"\1\0\x02" + zlib.compress(bytes(1 << 20))))
    with pytest.raises(zxplug.Error, match="limit of 10,000"):
        _szx.read(data + szx_block(b"JUNK", b"") * 10_000)


@pytest.mark.parametrize(
    ("suffix", "offset", "number", "name"),
    [("z80", 34, 15, "TC2068"), ("z80", 34, 99, "number 99"), ("szx", 6, 11, "SE"), ("szx", 6, 12, "TS2068")],
)
def test_other_models_are_named(suffix, offset, number, name):
    with pytest.raises(
        zxplug.Error, match=re.escape(name) + r".*16K, 48K, 128K, \+2, \+2A, \+3 and Pentagon"
    ):
        FORMATS[suffix].read(patched(FORMATS[suffix].write(sample()), offset, number))


@every_format
@every_model
@pytest.mark.parametrize("padding", [b"\0" * 101, b"\x1a" * 101, b"\r\n"])
def test_trailing_bytes_warn(suffix, model, padding):
    snapshot = FORMATS[suffix].read(FORMATS[suffix].write(sample(model)) + padding)
    assert snapshot == as_kept_by(suffix, sample(model))
    assert snapshot.warnings == (f"ignored {len(padding)} bytes after the end of the snapshot",)


@every_format
@pytest.mark.parametrize("model", [ZX48, ZX128])
def test_cut_off_files_are_refused(suffix, model):
    data = FORMATS[suffix].write(sample(model))
    for length in [*range(4, 200), *range(200, len(data), 4099), len(data) - 1]:
        if suffix != "sna" or not 49179 <= length < 50203:  # which is a whole 48K file
            with pytest.raises(zxplug.Error, match="cut off"):
                FORMATS[suffix].read(data[:length])


@pytest.mark.parametrize("module", [_sna, _z80])
def test_a_long_file_does_not_pass_for_a_format_with_no_signature(module):
    with pytest.raises(zxplug.Error, match="it has 200,000 bytes"):
        module.read(b"\x01" * 200_000)


SOUND_FILES = [
    *((module, module.write(sample(model))) for module in FORMATS.values() for model in MODELS),
    (_z80, version_1(sample(), compressed=True)),
]
offsets = st.integers(0, 170) | st.integers(0, 150_000)


@settings(max_examples=200)
@given(
    st.integers(0, len(SOUND_FILES) - 1),
    st.lists(st.tuples(offsets, st.integers(0, 4), st.binary(max_size=4)), min_size=1, max_size=4),
)
def test_mutated_files_give_a_whole_snapshot_or_an_error(which, edits):
    module, data = SOUND_FILES[which]
    for offset, removed, inserted in edits:
        data = data[:offset] + inserted + data[offset + removed :]
    module.sniff(data)
    try:
        snapshot = module.read(data)
    except zxplug.Error:
        return
    assert {bank: len(ram) for bank, ram in snapshot.ram.items()} == dict.fromkeys(
        snapshot.model.ram, BANK_SIZE
    )
    assert _szx.read(_szx.write(snapshot)).registers == snapshot.registers
    assert 0 <= (snapshot.tstates or 0) < snapshot.model.frame_tstates


def assert_snapdump_agrees(path, snapshot):
    dump = subprocess.run(["snapdump", path], capture_output=True, text=True, check=True).stdout
    fields = dict(re.findall(r"^([\w' ]+): +(\S+)$", dump, re.MULTILINE))
    for name, value in attrs.asdict(snapshot.registers).items():
        label = "meptr" if name == "memptr" else name.replace("_alt", "'").upper()
        assert int(fields[label], 0) == value, name
    for bank, ram in snapshot.ram.items():
        assert f"ram_page_{bank} size: 0x4000, sha1: {hashlib.sha1(ram).hexdigest()}" in dump
    flags = ("halted", "last instruction EI", "last instruction set flags", "late timings")
    expected = (snapshot.halted, snapshot.after_ei, snapshot.flags_changed, snapshot.late_timing)
    assert tuple(fields[flag] == "1" for flag in flags) == expected
    assert int(fields["ULA"], 16) == snapshot.port_fe
    assert int(fields["tstates"]) == (69664 if snapshot.tstates is None else snapshot.tstates)
    if snapshot.model.has_paging:
        assert int(fields["128 mem"], 16) == snapshot.port_7ffd
    if snapshot.model.has_paging and AY in snapshot.blocks:
        assert f"AY registers: {snapshot.blocks[AY][2:].hex(' ').upper()}" in dump.upper().replace(
            "REGISTERS", "registers"
        )
    if path.suffix != ".sna":  # Fuse takes a 128K SNA for a Pentagon's
        name = "Pentagon 128K" if snapshot.model is PENTAGON else f"Spectrum {snapshot.model.name}"
        assert f"machine: {name}\n" in dump


@needs_fuse_utils
@every_format
@every_model
def test_fuse_reads_ours_and_we_read_fuses(suffix, model, tmp_path):
    snapshot = sample(model, seed=len(model.name) + ord(suffix[1]))
    ours, source, theirs = tmp_path / f"ours.{suffix}", tmp_path / "source.szx", tmp_path / f"theirs.{suffix}"
    ours.write_bytes(FORMATS[suffix].write(snapshot))
    assert_snapdump_agrees(ours, as_kept_by(suffix, snapshot))
    source.write_bytes(_szx.write(snapshot))
    for options in ([], ["-n"]):  # compressed and not
        subprocess.run(["snapconv", *options, source, theirs], capture_output=True, check=True)
        back, kept = FORMATS[suffix].read(theirs.read_bytes()), as_kept_by(suffix, snapshot)
        assert attrs.evolve(back, blocks={}) == attrs.evolve(kept, blocks={})  # Fuse adds blocks of its own
        assert back.blocks.get(AY) == kept.blocks.get(AY)
        assert devices_in(back) == devices_in(kept)


@every_format
@pytest.mark.parametrize("model", [ZX48, ZX128, PLUS2], ids=lambda model: model.name)
def test_skoolkit_reads_ours(suffix, model, tmp_path):
    skoolkit = pytest.importorskip("skoolkit.snapshot")
    path = tmp_path / f"ours.{suffix}"
    path.write_bytes(FORMATS[suffix].write(sample(model)))
    theirs, ours = skoolkit.Snapshot.get(str(path)), as_kept_by(suffix, sample(model))
    cpu = ours.registers
    assert (theirs.pc, theirs.a << 8 | theirs.f, theirs.hl2, theirs.r) == (cpu.pc, cpu.af, cpu.hl_alt, cpu.r)
    assert (theirs.border, theirs.out7ffd) == (ours.port_fe & 7, ours.port_7ffd)
    assert bytes(theirs.ram()) == ours.visible_ram()
    if suffix != "sna":
        assert (theirs.tstates, theirs.sp) == (ours.tstates, cpu.sp)


@pytest.mark.parametrize("suffix", ["z80", "szx"])
@pytest.mark.parametrize("model", [ZX48, ZX128, PLUS2], ids=lambda model: model.name)
def test_we_read_skoolkits(suffix, model, tmp_path):
    skoolkit = pytest.importorskip("skoolkit.snapshot")
    source, path = sample(model, port_7ffd=3 * model.has_paging), tmp_path / f"theirs.{suffix}"
    ram = [list(source.ram[bank]) for bank in range(8)] if model.has_paging else list(source.visible_ram())
    state = ["tstates=54321", "border=5", "im=2", f"7ffd={source.port_7ffd}"]
    skoolkit.write_snapshot(str(path), ram, ["pc=40000", "r=200", "^hl=513"], state, model.name)
    ours = FORMATS[suffix].read(path.read_bytes())
    cpu = ours.registers
    assert (ours.model, ours.ram, ours.port_7ffd) == (model, source.ram, source.port_7ffd)
    assert (cpu.pc, cpu.r, cpu.hl_alt, cpu.im, ours.tstates, ours.port_fe & 7) == (
        40000,
        200,
        513,
        2,
        54321,
        5,
    )


@needs_fuse_utils
@pytest.mark.parametrize(
    "name",
    [
        *(f"AufWiedersehenMonty_z80v{kind}.z80" for kind in ("1_Compressed", "1_Uncompressed", "2", "3")),
        *(
            "AufWiedersehenMonty.sna",
            "p48k.sna",
            "p128.sna",
            "p16k.z80",
            "p48k.z80",
            "p128.z80",
            "pplus2.z80",
        ),
        *(
            "tape_48.szx",
            "tape_128.szx",
            "tape_128_usr0.szx",
            "tape_pentagon.szx",
            "arkanoid_zx128k.z80",
            "chase_hq.z80",
        ),
    ],
)
def test_real_files_read_as_fuse_reads_them(name):
    path = support.corpus_file(name)
    snapshot = FORMATS[name[-3:]].read(path.read_bytes())
    assert snapshot.warnings == ()
    assert_snapdump_agrees(path, snapshot)
