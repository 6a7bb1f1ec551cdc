import collections
import random
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest

import support
import zxplug
from support import booted, corpus_file, with_code
from zxplug_analyser import Analyser
from zxplug_profiler import Profiler

# LD B,3 / again: CALL bump / DJNZ again / HALT / bump: LD HL,0x9000 / INC (HL) / LD A,(0x9001) / RET
COUNTER = "0603 CD0880 10FB 76 210090 34 3A0190 C9"
# Loops that the processor does not run turn by turn, and one of each conditional instruction.
PIECES = [
    "0620 10FE",
    "0E40 0D 20FD",
    "110001 1B 7A B3 20FB",
    "210040 1100A0 014000 EDB0",
    "21FFA0 11FF50 014000 EDB8",
    "3C 2801 00",
    "87 DC00B0",
    "A7 CD00B0",
    "DD2100A0 DD3405 E5 D1",
    "FB",
    "F3",
]


def analysed(machine, **limit):
    with Analyser(machine) as analyser:
        machine.run(**limit)
    return analyser


def test_each_byte_has_its_runs_time_and_last_users():
    counts = analysed(with_code(COUNTER), tstates=1000).map()
    assert isinstance(counts.runs, np.ndarray)
    assert counts.runs[0x8000:0x8010].tolist() == [1, 0, 3, 0, 0, 3, 0, 1, 3, 0, 0, 3, 3, 0, 0, 3]
    assert counts.tstates[[0x8002, 0x8005, 0x8007]].tolist() == [3 * 17, 13 + 13 + 8, 4]
    assert counts.jumps.nonzero()[0].tolist() == [0x8005] and counts.jumps[0x8005] == 2
    assert counts.code.nonzero()[0].tolist() == list(range(0x8000, 0x8010))
    assert counts.last_reader[0x9000:0x9003].tolist() == [0x800B, 0x800C, -1]
    assert counts.last_writer[0x9000:0x9003].tolist() == [0x800B, -1, -1]
    assert not (counts.read | counts.written)[0x8000:0x8010].any()


@pytest.mark.parametrize("seed", range(12 if support.COMPILED else 2))
def test_the_counts_are_those_of_traps_and_watchpoints_and_change_nothing(seed):
    rng = random.Random(seed)
    code, start = " ".join(rng.choices(PIECES, k=12)), rng.choice([0x6000, 0x8000])
    code += f" C300{start >> 8:02X}"

    def make():
        machine = booted()
        machine.memory[start:] = bytes.fromhex(code)
        machine.memory[0xB000:] = bytes.fromhex("1F D8 C9")
        machine.cpu.pc = start
        return machine

    plain, watched, counted = make(), make(), make()
    runs, last = collections.Counter(), {"read": {}, "write": {}}
    watched.bus.on_execute(range(0x10000), lambda: runs.update([watched.cpu.pc]))
    watched.bus.watch(
        list(last),
        lambda kind, address, _: last[kind].update({address: watched.cpu.instruction_pc}),
        range(0xA000, 0xA100),
    )
    plain.run(tstates=75_000)
    watched.run(tstates=75_000)
    with Analyser(counted) as analyser:
        while counted.tstates < plain.tstates:
            counted.run(tstates=min(rng.randrange(1, 30_000), plain.tstates - counted.tstates))
    counts = analyser.map()

    assert counted.snapshot() == plain.snapshot()
    assert {int(address): counts.runs[address] for address in counts.runs.nonzero()[0]} == runs
    for kind, users in (("read", counts.last_reader), ("write", counts.last_writer)):
        assert {at: users[at] for at in range(0xA000, 0xA100) if users[at] >= 0} == last[kind]
    assert counts.tstates.sum() + 13 * counted.cpu.interrupts == sum(analyser.call_tree.tstates.values())


@pytest.mark.parametrize("piece", PIECES[:5])
def test_a_skipped_loop_is_counted_as_when_it_is_stepped(piece):
    whole = analysed(with_code(f"{piece} 76"), tstates=8000).map()
    with Analyser(machine := with_code(f"{piece} 76")) as analyser:
        while not machine.cpu.halted:
            machine.step()
    stepped = analyser.map()
    for name in ("runs", "tstates", "jumps", "last_reader", "last_writer"):
        assert (getattr(whole, name) == getattr(stepped, name)).all(), name


@pytest.mark.parametrize("code", ["2800", "CA0380", "CC0380", "C8"], ids=["JR", "JP", "CALL", "RET"])
@pytest.mark.parametrize("trapped", [False, True])
def test_both_ways_of_a_jump_are_counted_even_if_they_lead_to_one_place(code, trapped):
    machine = with_code(code)
    if trapped:
        machine.bus.on_execute(0x8000, lambda: None)
    with Analyser(machine) as analyser:
        for flags in (0x40, 0, 0x40):
            machine.cpu.pc, machine.cpu.f = 0x8000, flags
            machine.step()
    (instruction,) = analyser.instructions
    assert (instruction.conditional, instruction.runs, instruction.jumps) == (True, 3, 2)


def test_banks_at_one_address_are_counted_apart():
    machine = with_code("CD00C0 3E01 01FD7F ED79 CD00C0 CD00C0 76", "zx128")
    machine.cpu.sp = 0x9000
    machine.bus.bank("ram0").data[0] = 0xC9
    machine.bus.bank("ram1").data[:4] = bytes.fromhex("3200A0 C9")
    analyser = analysed(machine, tstates=500)
    assert [analyser.map(bank).runs[0] for bank in ("ram0", "ram1", "ram3")] == [1, 2, 0]
    assert [analyser.map(number).runs[0] for number in (0, 1, 3)] == [1, 2, 0]
    written = analyser.map("ram2")
    assert (written.last_writer[0x2000], written.last_writer_bank[0x2000]) == (0xC000, "ram1")
    with pytest.raises(zxplug.Error, match="no memory bank named 'ram9'"):
        analyser.map("ram9")


def test_code_that_is_patched_is_marked_and_code_that_is_only_copied_is_not():
    # Copy 64 bytes to 0x9000 and run them. They patch the operand of their second instruction.
    machine = with_code("2100A0 110090 014000 EDB0 C30090")
    machine.memory[0xA000:] = bytes.fromhex("320490 0600 76")
    modified = [each.address for each in analysed(machine, tstates=2000).instructions if each.modified]
    assert modified == [0x9003]


def test_a_notebook_shows_memory_as_a_picture():
    analyser = analysed(with_code(COUNTER), tstates=1000)
    image = analyser.map().image()
    assert [image.getpixel(dot) for dot in ((0, 0), (1, 0x90), (0, 0x90), (0, 0x80))] == [0, 1, 2, 3]
    assert "<img" in analyser._repr_html_() and "16 code" in repr(analyser.map())


def test_who_calls_whom():
    tree = analysed(with_code(COUNTER), tstates=1000).call_tree
    assert tree.edges == {("0x8000", "0x8008"): 3}
    assert tree.locations["0x8008"].address == 0x8008


def test_analysers_that_overlap_each_see_their_own_period():
    machine = with_code("00 18FD")
    first, second, profiler = Analyser(machine), Analyser(machine, calls=False), Profiler(machine)
    for change in (first.start, second.start, profiler.start, first.stop, second.clear, second.stop):
        change()
        machine.run(tstates=160)
    assert [each.map().runs[0x8000] for each in (first, second)] == [30, 10]
    assert (sum(first.call_tree.tstates.values()), profiler.profile.tstates) == (480, 640)
    profiler.stop()
    assert not machine.bus.memory_watched
    with pytest.raises(zxplug.Error, match="calls=False"):
        second.call_tree  # noqa: B018


def test_verifying_a_replacement_adds_nothing_to_the_counts():
    def counts(verify):
        machine = with_code("CD0480 76 3E07 C9", "zx48")
        machine.cpu.sp, machine.cpu.iff1 = 0x9000, False

        def seven(call):
            call.cpu.a = 7
            call.replace(tstates=17)

        machine.routines.hook(0x8004, seven, verify=verify)
        return analysed(machine, tstates=200).map().runs.nonzero()[0].tolist(), machine.routines.verified

    assert [counts(False), counts(True)] == [([0x8000, 0x8003], 0), ([0x8000, 0x8003], 1)]


def test_it_can_be_read_and_stopped_in_mid_instruction():
    machine = with_code("D3FF 00 D3FF 00 76")
    analyser, seen = Analyser(machine), []
    actions = iter([lambda: seen.append(analyser.map().runs.sum()), analyser.stop])
    machine.bus.on_out(0xFF, 0xFF, lambda port, value: next(actions)())
    with analyser:
        machine.run(tstates=100)
    assert (seen, analyser.map().runs[0x8002], analyser.map().runs[0x8005]) == ([0], 1, 0)


def test_the_map_flag_writes_what_skoolkit_gives(cli, tmp_path):
    machine = booted()
    machine.memory[0x8000:] = bytes.fromhex("FB DD00 DD23 FDDD23 DDEB DBFE 76 18F1")  # with idle prefixes
    machine.cpu.pc = 0x8000
    with machine.rzx.record(tmp_path / "a.rzx"):
        machine.run(frames=5)
    assert_same_map_as_skoolkit(cli, tmp_path / "a.rzx", tmp_path)


@pytest.mark.slow
@support.needs_compiled
@pytest.mark.parametrize("name", ["garfield.rzx", "greenberet.rzx"])
def test_the_map_of_a_real_recording_is_skoolkits(cli, tmp_path, name):
    assert_same_map_as_skoolkit(cli, corpus_file(name), tmp_path)


def assert_same_map_as_skoolkit(cli, recording, folder):
    assert cli("run", recording, "--headless", "--map", folder / "ours.map")[0] == 0
    script = "import sys; from skoolkit import rzxplay; rzxplay.main(sys.argv[1:])"
    options = ["--quiet", "--no-screen", "--fps", "0", "--map", folder / "theirs.map", recording]
    subprocess.run([sys.executable, "-c", script, *options], check=True)
    ours, theirs = ((folder / name).read_text().split() for name in ("ours.map", "theirs.map"))
    assert ours == theirs and len(ours) > 10


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]


def test_the_page_stands_alone_and_keeps_names_as_text(tmp_path):
    machine = booted()
    machine.memory[0x8000:] = bytes.fromhex("321280 2100A0 110040 012000 EDB0 CD1480 0600 76 C9")
    machine.memory[0xA000:] = bytes(range(32))
    machine.cpu.pc = 0x8000
    hostile = "<img/src=x/onerror=alert(1)>"
    machine.routines.define(hostile, 0x8014)
    page = Page(analysed(machine, tstates=2000).save_page(tmp_path / "new" / "folder", "</title><b>game"))

    assert hostile in page.text and "</title><b>game" in page.text
    assert all(source.startswith("data:image/png") for source in page.values("src"))
    anchors = page.values("id")
    assert len(set(anchors)) == len(anchors)
    assert {link.removeprefix("#") for link in page.values("href")} - set(anchors) == {
        "b2-0012"
    }  # an operand
    assert "self-modifying: written by $8000" in page.text and "called by 0x8000" in page.text
    assert bytes(range(32)).hex() in page.values("data-bytes")


def test_the_command_writes_the_page_or_says_why_not(cli, tmp_path):
    with_code(COUNTER, "zx48").save(tmp_path / "a.z80")
    status, out, _ = cli("analyse", tmp_path / "a.z80", "--out", tmp_path / "out", "--frames", 2)
    assert (status, out.strip()) == (0, str(tmp_path / "out" / "index.html"))
    assert "INC (HL)" in Page(tmp_path / "out" / "index.html").text
    status, _, err = cli("analyse", tmp_path / "a.z80", "--out", tmp_path / "a.z80")
    assert status == 2 and "cannot make the folder" in err
