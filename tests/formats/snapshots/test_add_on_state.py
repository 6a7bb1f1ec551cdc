"""A third party's state, RAM, timers and ROM in snapshot files and recordings."""

import collections
import dataclasses
import datetime
import enum
import json
import struct
import subprocess
import types
import warnings
import zlib
from array import array
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np
import pytest

import rzx_kit
import support
import zxplug
from zxplug_snapshots import SzxBlock, convert

pytestmark = pytest.mark.filterwarnings("error")


class Latch:
    """One register, written at port 0x3B."""

    provides = ("latch",)

    @zxplug.hookimpl
    def zxplug_attach(self, machine):
        machine.bus.on_out(0xFF, 0x3B, lambda port, value: setattr(self, "value", value))
        machine.provide("latch", self)

    @zxplug.hookimpl
    def zxplug_reset(self):
        self.value = 0

    @zxplug.hookimpl
    def zxplug_snapshot(self):
        return self.value

    @zxplug.hookimpl
    def zxplug_restore(self, state):
        self.value = state


class Card:
    """A ROM full of JR $ and some RAM, which an NMI maps or overlays. It has no state hooks."""

    def __init__(self, overlaid):
        self.overlaid = overlaid

    @zxplug.hookimpl
    def zxplug_attach(self, machine):
        self.bus, self.home = machine.bus, machine.bus.bank_at(0)
        rom = self.bus.add_bank("card", 0x2000, writable=False, data=b"\x18\xfe" * 0x1000)
        ram = self.bus.add_bank("card_ram", 0x4000)
        if self.overlaid:
            self.bus.overlay(0, rom).switch_at(0x66, True)
            self.bus.overlay(0x2000, ram, 0x1000, 0x2000).switch_at(0x66, True)
        else:
            self.bus.on_execute(
                0x66, lambda: (self.bus.map(0, rom), self.bus.map(0x2000, ram, 0x1000, 0x2000))
            )

    @zxplug.hookimpl
    def zxplug_reset(self):
        self.bus.map(0, self.home)


def inside_card(model, overlaid):
    machine = support.with_code("18fe", model, plugins=[Card(overlaid)])
    machine.bus.nmi()
    machine.run(frames=1)
    machine.memory[0x2005] = 77
    return machine


def latched(value, plugin=Latch):
    machine = zxplug.Machine.from_config(plugins=[plugin])
    machine.latch.value = value
    return machine


def reloaded(machine, path, *plugins):
    machine.save(path)
    other = zxplug.Machine.from_config(machine.name, plugins)
    other.load(path)
    return other


class Mode(enum.IntEnum):
    ON = 1


class Pair(NamedTuple):
    left: int
    right: bytes


@dataclasses.dataclass(frozen=True)
class Registers:
    mode: Mode
    pair: Pair


@attrs.frozen
class Private:
    _count: int


class HandWritten:
    def __init__(self, value):
        self.value = value

    def __eq__(self, other):
        return vars(self) == vars(other)

    def __repr__(self):
        return f"HandWritten({self.value})"


@pytest.mark.parametrize(
    "state",
    [
        0x41,
        None,
        (1 << 70, -0.5, float("inf"), "é", True, [b"\0\xff", bytearray(b"a")]),
        {1: {2}, (3, 4): frozenset("a"), "class": {"bytes": 1}},
        array("H", [1, 2]),
        collections.deque([1], 4),
        collections.Counter("aab"),
        collections.defaultdict(list, a=[1]),
        collections.OrderedDict(b=1, a=2),
        types.SimpleNamespace(a=(1,)),
        [1j, Fraction(1, 3), Fraction(2), Decimal("1.50"), range(1, 9, 2), Path("a/b"), -(1 << 5000)],
        [datetime.date(1982, 4, 23), datetime.datetime(1982, 4, 23, 9, 30)],
        HandWritten({1: HandWritten(2)}),
        np.uint8(3),
        Registers(Mode.ON, Pair(1, b"2")),
        Private(3),
    ],
    ids=lambda state: type(state).__name__,
)
def test_a_plugins_state_comes_back_as_it_was(state, tmp_path):
    back = reloaded(latched(state), tmp_path / "a.szx", Latch).latch.value
    assert (back, repr(back)) == (state, repr(state))


def test_a_numpy_array_comes_back(tmp_path):
    back = reloaded(latched(np.eye(2, dtype=np.int16)), tmp_path / "a.szx", Latch).latch.value
    assert (back.dtype, back.tolist()) == (np.int16, [[1, 0], [0, 1]])


def test_a_state_that_no_file_can_hold_is_named_and_the_rest_is_saved(tmp_path):
    with pytest.warns(
        zxplug.FileWarning, match=r"SZX cannot hold the state of the plugin Latch \(.* object\)"
    ):
        assert reloaded(latched(object()), tmp_path / "a.szx", Latch).latch.value == 0


def test_a_plugin_can_keep_its_state_out_of_files(tmp_path):
    tool = type("Tool", (Latch,), {"state_in_files": False})
    assert reloaded(latched(5, tool), tmp_path / "a.szx", tool).latch.value == 0


@pytest.mark.parametrize("overlaid", [False, True], ids=["mapped", "overlaid"])
@pytest.mark.parametrize("model", ["zx16", "zx48", "zx128"])
def test_a_snapshot_saved_inside_an_add_ons_rom_comes_back_there(model, overlaid, tmp_path):
    machine = inside_card(model, overlaid)
    other = reloaded(machine, tmp_path / "a.szx", Card(overlaid))
    assert (other.bus.bank_at(other.cpu.pc).name, other.bus.bank("card_ram").data[0x1005]) == ("card", 77)
    assert bytes(other.memory) == bytes(machine.memory)


def test_a_register_that_is_only_a_port_log_comes_back(tmp_path):
    class Echo:
        @zxplug.hookimpl
        def zxplug_attach(self, machine):
            machine.bus.in_table(0xFF, 0x3B, bytearray(range(256)), latch=machine.bus.out_log(0xFF, 0x3B))

    machine = zxplug.Machine.from_config(plugins=[Echo])
    machine.bus.port_out(0x3B, 77)
    assert reloaded(machine, tmp_path / "a.szx", Echo).bus.port_in(0x3B) == 77
    with pytest.warns(zxplug.FileWarning, match="cannot hold the byte written to port 0x003B"):
        machine.save(tmp_path / "a.z80")


def test_an_add_ons_timer_goes_off_when_it_would_have(tmp_path):
    class Bell:
        @zxplug.hookimpl
        def zxplug_attach(self, machine):
            self.rang = []
            self.timer = machine.scheduler.timer("bell", lambda: self.rang.append(machine.tstates))

    machine = support.with_code("18fe", "zx48", plugins=[Bell])
    machine.run(frames=3)
    machine.plugins["Bell"].timer.start(machine.tstates + 1000, 50_000)
    other = reloaded(machine, tmp_path / "a.szx", Bell)
    for each in machine, other:
        each.run(frames=2)
    assert other.plugins["Bell"].rang == machine.plugins["Bell"].rang != []


@pytest.mark.parametrize("suffix", ["z80", "sna"])
def test_a_format_that_cannot_hold_an_add_on_says_what_is_lost(suffix, tmp_path):
    with pytest.warns(zxplug.FileWarning, match="cannot hold the RAM bank card_ram, the overlay card"):
        inside_card("zx48", overlaid=True).save(tmp_path / f"a.{suffix}")
    latched(1).save(tmp_path / "a.szx")
    with pytest.warns(zxplug.FileWarning, match=r"cannot hold .*the state of the plugin Latch; \.szx keeps"):
        convert(zxplug.MediaFile.read(tmp_path / "a.szx"), f".{suffix}")


def test_a_machine_without_the_add_on_loads_the_rest_and_names_it(tmp_path, cli):
    with pytest.warns(zxplug.FileWarning, match="saved with the plugin Latch, which this machine lacks"):
        reloaded(latched(1), tmp_path / "a.szx")
    assert "Add-ons: the state of the plugin Latch" in cli("info", tmp_path / "a.szx")[1]
    with pytest.warns(zxplug.FileWarning, match="the RAM bank card_ram, the bank card at 0x0000"):
        reloaded(inside_card("zx48", overlaid=False), tmp_path / "b.szx")


def test_fuse_reads_the_file_without_complaint(tmp_path):
    inside_card("zx128", overlaid=True).save(tmp_path / "a.szx")
    done = subprocess.run(
        [support.require_tool("snapdump"), tmp_path / "a.szx"], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "0x0066" in done.stdout


@pytest.mark.parametrize(
    ("stored", "cause"),
    [
        ({"states": {"Latch": {"class": ["Popen", ["ls"]]}}}, "the plugin has no class Popen"),
        ({"states": {"Latch": {"eval": "1"}}}, "plugin Latch does not fit"),
        ({"mappings": [[1, 2, "rom", 3]]}, "the offset in the bank"),
        ({"frame": -5}, "tstates must be from 0"),
        ({"frame": float("inf")}, "damaged"),
        ({"ram": 5}, "damaged"),
        ([], "damaged"),
    ],
)
def test_a_forged_state_is_refused_and_changes_nothing(stored, cause):
    machine = latched(9)
    plain = zxplug.Machine.from_config().formats.for_saving("a.szx")(zxplug.Machine.from_config(), "a.szx")
    creator = b"zxplug".ljust(37, b"\0") + zlib.compress(json.dumps(stored).encode())
    with pytest.raises(zxplug.Error, match=cause):
        machine.load(zxplug.MediaFile("a.szx", plain + b"CRTR" + struct.pack("<I", len(creator)) + creator))
    assert machine.latch.value == 9


class Covox:
    """Has a block in the SZX standard, and so needs no other place in the file."""

    level = 0

    @zxplug.hookimpl
    def zxplug_szx_blocks(self):
        yield SzxBlock(
            tag=b"COVX",
            size=4,
            save=lambda machine: bytes([self.level, 0, 0, 0]),
            load=lambda machine, data, file: setattr(self, "level", data[0]),
            holds=lambda data: ["the Covox"],
        )


def test_a_device_writes_and_reads_its_own_block(tmp_path):
    machine = zxplug.Machine.from_config(plugins=[Covox])
    machine.plugins["Covox"].level = 200
    assert reloaded(machine, tmp_path / "a.szx", Covox).plugins["Covox"].level == 200
    assert b"COVX\4\0\0\0\xc8" in (tmp_path / "a.szx").read_bytes()
    with pytest.warns(zxplug.FileWarning, match="Z80 cannot hold the Covox"):
        machine.save(tmp_path / "a.z80")
    with pytest.raises(zxplug.Error, match="the COVX block of the SZX snapshot has only 1 bytes"):
        machine.load(zxplug.MediaFile("b.szx", (tmp_path / "a.szx").read_bytes() + b"COVX\1\0\0\0\1"))


def test_a_stock_machine_saves_no_add_on_state(tmp_path):
    machine = support.booted("zx128")
    machine.save(tmp_path / "a.szx")
    assert b"CRTR" + struct.pack("<I", 37) in (tmp_path / "a.szx").read_bytes()
    with warnings.catch_warnings(action="error"):
        machine.save(tmp_path / "a.sna")


@pytest.mark.parametrize("model", ["zx48", "zx128"])
def test_a_playback_ends_with_an_add_on_as_the_recorded_program_set_it(model, tmp_path):
    machine = rzx_kit.game(model, "fb 76 76 3e41 d33b 76 18fd", plugins=[Latch])  # OUT (3B),41 in frame 2
    machine.latch.value = 7
    with machine.rzx.record(tmp_path / "a.rzx"):
        machine.run(frames=8)
    player = rzx_kit.opened(tmp_path / "a.rzx", model, plugins=[Latch])
    assert player.latch.value == 7
    player.run(frames=5)
    assert player.latch.value == 0x41
    player.run()
    assert (player.latch.value, rzx_kit.snapshots_in(tmp_path / "a.rzx")) == (0x41, 2)


def test_an_add_on_sees_its_ports_read_during_a_playback(tmp_path):
    class Counter(Latch):
        @zxplug.hookimpl
        def zxplug_ready(self, machine):
            machine.bus.on_in(0xFF, 0x3B, lambda port: setattr(self, "value", self.value + 1))

    machine = rzx_kit.game(code="fb 76 db3b 18fb", plugins=[Counter])
    with machine.rzx.record(tmp_path / "a.rzx"):
        machine.run(frames=5)
    bare = rzx_kit.without_closing_snapshot(tmp_path / "a.rzx")
    assert rzx_kit.played(bare, plugins=[Counter]).latch.value == machine.latch.value > 3
