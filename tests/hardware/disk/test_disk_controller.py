"""The uPD765, worked by a Z80 program."""

import contextlib

import attrs
import pytest

import zxplug
from plus3_kit import command, made_up_roms  # noqa: F401
from zxplug_disk import _image
from zxplug_disk._image import Disk, Sector, Track

END_OF_CYLINDER = "40 80 00"


_open = contextlib.ExitStack()


@pytest.fixture(autouse=True)
def close_machines(made_up_roms):  # noqa: F811
    """A disk that has been written to is saved when its machine closes."""
    with _open:
        yield


def sector(number, cylinder=0, head=0, status=(0, 0), data=None):
    return Sector(
        cylinder, head, number, 2, *status, data or bytes([16 * cylinder + 8 * head + number]) * 512
    )


def with_disk(*tracks, sides=1, drive="A"):
    tracks = tracks or [[sector(n, c, h) for n in (1, 3, 2)] for c in range(2) for h in range(sides)]
    disk = Disk(tuple(Track(tuple(sectors)) for sectors in tracks), sides, extended=True)
    machine = zxplug.Machine.from_config("plus3")
    machine.disk.insert(zxplug.MediaFile("test.dsk", _image.write(disk)), drive)
    machine.bus.port_out(0x1FFD, 0x08)
    return _open.enter_context(machine)


def transfer(machine, text, data=b""):
    """The data that was read, and the three status bytes of the result."""
    read = command(machine, text, data)
    return read[:-7], read[-7:-4].hex(" ")


def test_seeking_and_sensing():
    machine = with_disk()
    assert command(machine, "03 a1 03") == b""
    assert command(machine, "04 00") == b"\x30"  # ready, at track 0
    command(machine, "0f 00 01")
    assert machine.bus.port_in(0x2FFD) == 0x81
    assert (command(machine, "08"), command(machine, "08")) == (b"\x20\x01", b"\x80")
    assert command(machine, "04 00") == b"\x20"
    assert [command(machine, "4a 00")[3:6].hex() for _ in range(4)] == [
        "010001",
        "010003",
        "010002",
        "010001",
    ]
    command(machine, "07 00")
    assert command(machine, "08") == b"\x20\x00"
    assert command(machine, "1f") == b"\x80"


def test_a_drive_is_not_ready_without_a_disk_or_its_motor():
    machine = with_disk(drive="B")
    assert transfer(machine, "46 00 000001 02 01 2a ff") == (b"", "48 00 00")
    assert transfer(machine, "46 03 000001 02 01 2a ff") == (b"\1" * 512, "43 80 00")
    machine.bus.port_out(0x1FFD, 0)
    assert transfer(machine, "46 01 000001 02 01 2a ff") == (b"", "49 00 00")
    command(machine, "07 01")
    assert command(machine, "08") == b"\x69\x00"


@pytest.mark.parametrize(
    ("text", "numbers", "status"),
    [
        ("46 00 000001 02 03 2a ff", [1, 2, 3], END_OF_CYLINDER),
        ("46 00 000003 02 04 2a ff", [3], "40 04 00"),
        ("46 00 050001 02 01 2a ff", [], "40 04 10"),
        ("46 04 000101 02 01 2a ff", [9], "44 80 00"),
        ("c6 00 000002 02 02 2a ff", [2, 9, 10], "44 80 00"),
        ("42 00 000001 02 03 2a ff", [1, 3, 2], "40 84 00"),
    ],
    ids=["in order", "missing", "wrong track", "side 2", "both sides", "whole track"],
)
def test_reading(text, numbers, status):
    assert transfer(with_disk(sides=2), text) == (b"".join(bytes([n]) * 512 for n in numbers), status)


@pytest.mark.parametrize(
    ("errors", "opcode", "numbers", "status"),
    [
        ((0, 0x40), "46", [1], "40 00 40"),
        ((0, 0x40), "66", [2], END_OF_CYLINDER),
        ((0, 0x40), "6c", [1], END_OF_CYLINDER),
        ((0x20, 0x20), "46", [1], "40 20 20"),
        ((0x20, 0), "46", [], "40 20 00"),
        ((0x01, 0x01), "46", [], "40 01 01"),
    ],
    ids=["deleted", "skipped", "read deleted", "bad data", "bad ID", "no data mark"],
)
def test_the_errors_that_an_image_records(errors, opcode, numbers, status):
    machine = with_disk([sector(1, status=errors), sector(2)])
    assert transfer(machine, f"{opcode} 00 000001 02 02 2a ff") == (
        b"".join(bytes([n]) * 512 for n in numbers),
        status,
    )


@pytest.mark.parametrize("data", [b"a" * 512 + b"a" * 511 + b"b", b"a" * 512], ids=["two copies", "one"])
def test_a_weak_sector_reads_differently_each_time(data):
    machine = with_disk([sector(1, status=(0x20, 0x20), data=data)])
    first, second = (transfer(machine, "46 00 000001 02 01 2a ff")[0] for _ in range(2))
    assert first[:256] == second[:256] == b"a" * 256
    assert first != second


def test_writing_and_scanning():
    machine, data = with_disk(), bytes(range(128)) * 8
    assert transfer(machine, "45 00 000002 02 03 2a ff", data) == (b"", END_OF_CYLINDER)
    assert transfer(machine, "46 00 000001 02 03 2a ff")[0] == b"\1" * 512 + data
    assert command(machine, "51 00 000001 02 03 2a 01", data[:512] * 3).hex(" ") == "00 00 08 00 00 02 02"
    assert transfer(machine, "51 00 000001 02 01 2a 01", b"\2" * 512)[1] == "00 00 04"
    assert transfer(machine, "59 00 000001 02 01 2a 01", b"\2" * 512)[1] == "00 00 00"
    transfer(machine, "49 00 000001 02 01 2a ff", data[:512])
    assert transfer(machine, "46 00 000001 02 01 2a ff") == (data[:512], "40 00 40")
    machine.disk.protect()
    assert transfer(machine, "45 00 000002 02 02 2a ff", data) == (b"", "40 02 00")


@pytest.mark.parametrize(("size_code", "count"), [(1, 2), (6, 1), (9, 255), (2, 0)])
def test_any_format_gives_a_disk_that_can_be_saved(size_code, count, tmp_path):
    machine = with_disk()
    command(machine, "0f 00 29"), command(machine, "08")
    assert transfer(machine, "4a 00")[1] == "40 05 00"
    ids = b"".join(bytes([7, 0, n, size_code]) for n in range(count))
    assert transfer(machine, f"4d 00 {size_code:02x} {count:02x} 52 e5", ids)[1] == "00 00 00"
    machine.save(tmp_path / "a.dsk")
    track = _image.read((tmp_path / "a.dsk").read_bytes()).track(0x29, 0)
    assert [each[:4] for each in track.sectors] == [(7, 0, n, size_code) for n in range(min(count, 29))]
    assert all(set(each.data) == {0xE5} for each in track.sectors)


def test_a_transfer_that_is_left_waiting_overruns():
    machine = with_disk()
    for byte in bytes.fromhex("46 00 000001 02 01 2a ff"):
        machine.bus.port_out(0x3FFD, byte)
    assert (machine.bus.port_in(0x2FFD), machine.bus.port_in(0x3FFD)) == (0xF0, 1)
    state = machine.snapshot()
    machine.run(frames=1)
    assert [machine.bus.port_in(port) for port in (0x2FFD, 0x3FFD, 0x3FFD)] == [0xD0, 0x40, 0x10]
    machine.restore(state)
    assert (machine.bus.port_in(0x2FFD), machine.bus.port_in(0x3FFD)) == (0xF0, 1)


def test_turning_over_gives_the_second_side():
    machine = with_disk(sides=2)
    machine.disk.turn_over()
    assert transfer(machine, "46 00 000101 02 01 2a ff")[0] == b"\x09" * 512


def test_a_snapshot_with_an_impossible_controller_is_refused(tmp_path):
    machine = with_disk()
    registers = machine.disk._controller.registers
    machine.disk._controller.registers = attrs.evolve(registers, phase=type(registers.phase).READING)
    machine.save(tmp_path / "a.szx")
    with pytest.raises(zxplug.Error, match="controller's state is damaged"):
        zxplug.Machine.from_config("plus3").load(tmp_path / "a.szx")
