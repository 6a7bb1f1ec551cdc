"""Finding a variable."""

import pytest

import zxplug
from support import booted, with_code
from zxplug_search import Found, MemorySearch

TESTS = {"changed": [1, 2], "unchanged": [0], "up": [1], "down": [2]}


@pytest.mark.parametrize("test", TESTS)
def test_each_test_compares_with_the_previous_moment(test):
    machine = with_code("00")
    machine.memory[0x9000:] = b"\7\7\7"
    search = MemorySearch(machine)
    assert len(search) == 0x10000 and search.equal_to(7) == 3
    machine.memory[0x9000:] = b"\7\xf0\6"
    assert getattr(search, test)() == len(TESTS[test])
    assert [found.address - 0x9000 for found in search.found] == TESTS[test]
    assert search.unchanged() == len(TESTS[test]) and search.changed() == 0
    search.restart()
    assert len(search) == 0x10000


def test_a_running_programs_counter_is_found_poked_and_saved(tmp_path):
    machine = booted()
    machine.basic.load("10 POKE 40000,200\n20 PAUSE 10: POKE 40000,PEEK 40000-1: GO TO 20")
    machine.run(frames=15)
    search = MemorySearch(machine)
    for _ in range(3):
        machine.run(frames=25)
        search.down()
    search.equal_to(machine.memory[40000])
    lives = Found(40000, "ram2", machine.memory[40000])
    assert lives in search.found and len(search) < 5
    search.poke(250, only=[lives])
    assert machine.memory[40000] == 250
    search.save_pok(tmp_path / "lives.pok", 9, name="Nine\nlives", only=[lives])
    assert (tmp_path / "lives.pok").read_text().split("\n") == ["NNine lives", "Z 8 40000 9 0", "Y", ""]


def test_a_bank_that_is_paged_out_is_searched_and_its_cheat_loads(tmp_path):
    machine = with_code("00", "zx128")
    machine.paging.latch = 5
    machine.banks["ram3"].data[0x123] = machine.banks["ram5"].data[0x2000] = 77
    search = MemorySearch(machine)
    search.equal_to(77)
    assert search.found == [Found(0x6000, "ram5", 77), Found(0xC123, "ram3", 77)]
    assert search.some(1, 5) == search.found[1:]
    search.poke(1)
    search.save_pok(tmp_path / "a.pok")
    assert [found.value for found in search.found] == [1, 1]
    machine.load(tmp_path / "a.pok", trainers={"Cheat": 42})
    assert [found.value for found in search.found] == [42, 42]


def test_too_many_bytes_or_none_are_not_poked(tmp_path):
    machine = with_code("00")
    search = MemorySearch(machine)
    with pytest.raises(zxplug.Error, match="65,536 bytes are left"):
        search.poke(1)
    with pytest.raises(zxplug.Error, match="255"):
        search.equal_to(256)
    search.changed()
    with pytest.raises(zxplug.Error, match="nothing"):
        search.save_pok(tmp_path / "a.pok", 1)
    assert not any(machine.memory) and not list(tmp_path.iterdir())
