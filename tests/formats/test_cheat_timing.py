"""A trainer reaches a game that unpacks itself, and never spoils the unpacking."""

import pytest

import tape_kit as kit
import zxplug
from support import needs_compiled
from zxplug_tape import encode_tap, file_blocks

pytestmark = needs_compiled

LIVES = 0x9000
GAME = bytes.fromhex("3e03 320090 76 18f8").ljust(32, b"\1")  # at 0x8000: LD A,3; LD (LIVES),A; HALT; again
PAUSE = "0664 76 10fd"  # 100 frames
MOVE = "2100b0 110080 012000 edb0 c30080"
# Undoes a running XOR from 0x8000 in place, so that one wrong byte spoils all the rest.
DECRYPT = "210080 0620 af ae 77 23 10fb c30080"


def chained(plain):
    return bytes(a ^ b for a, b in zip(b"\0" + plain, plain, strict=False))


def started(starter, pieces, pok):
    files = {0xA000: bytes.fromhex(starter), **pieces}
    loader = "10 CLEAR 32767: " + 'LOAD ""CODE: ' * len(files) + "RANDOMIZE USR 40960"
    blocks = [block for address, data in files.items() for block in file_blocks(3, "c", data, address)]
    machine = kit.started(encode_tap([*kit.listing(loader), *blocks]))
    machine.load(zxplug.MediaFile("game.pok", f"NLives\nZ 8 {pok}\nY".encode()))
    return machine


@pytest.mark.parametrize("original", [3, 0], ids=["original given", "original unknown"])
@pytest.mark.parametrize(
    ("starter", "pieces"),
    [
        ("c30080", {0x8000: GAME}),
        (MOVE, {0xB000: GAME}),
        (PAUSE + MOVE, {0xB000: GAME}),
        (PAUSE * 3 + MOVE, {0xB000: GAME, 0x8000: b"\3" * 32}),
        (PAUSE + DECRYPT, {0x8000: chained(GAME)}),
        (
            "210080 1100b0 012000 edb0" + DECRYPT.replace("210080", "2100b0")[:-6] + MOVE,
            {0x8000: chained(GAME)},
        ),
    ],
    ids=["plain", "moved", "moved later", "over a look-alike", "decrypted", "moved away and back"],
)
def test_it_reaches_the_game_before_that_first_runs(starter, pieces, original):
    machine = started(starter, pieces, f"32769 9 {original}")
    machine.run(until=0x8005, frames=1000)
    assert (machine.memory[LIVES], machine.memory[0x8002:0x8020]) == (9, GAME[2:])
    machine.cheats.disable("Lives")
    assert machine.memory[0x8001] == 3


def test_packed_data_that_holds_the_original_by_chance_is_left_alone():
    game = b"\0" * 16 + GAME[:16]  # its last byte is 1, and packed it is 0
    packed = chained(game)
    machine = started(PAUSE + DECRYPT[:-6] + "c31080", {0x8000: packed}, f"32785 9 {packed[17]}")
    machine.run(until=0x8015, frames=1000)
    assert machine.memory[0x8000:0x8020] == game
    with pytest.warns(zxplug.FileWarning, match="'Lives' has not been applied: address 32785 holds 3"):
        machine.close()


@pytest.mark.slow
def test_a_poke_with_no_bank_stays_out_of_the_banks_that_are_paged_in_later():
    pages = "0664 76 10fd 01fd7f 3e11 ed79 76 76 c300c0"
    files = file_blocks(3, "c", bytes.fromhex(pages), 0xA000)
    loader = kit.listing('10 CLEAR 32767: LOAD ""CODE: RANDOMIZE USR 40960')
    machine = kit.started(encode_tap([*loader, *files]), "zx128", usr0=True)
    machine.bus.bank("ram1").data[: len(GAME)] = GAME
    machine.load(zxplug.MediaFile("game.pok", b"NLives\nZ 8 49153 9 0\nY"))
    machine.run(frames=400)
    assert (machine.memory[LIVES], machine.bus.bank("ram0").data[1]) == (3, 9)


def test_a_variable_is_poked_once_and_then_left_to_the_game():
    machine = started("210090 76 35 20fc" + "76 18fd", {LIVES: b"\3"}, f"{LIVES} 50 3")
    machine.run(until=lambda: not machine.loading)
    machine.run(frames=20)
    assert 20 < machine.memory[LIVES] < 50
    machine.run(frames=100)
    assert machine.memory[LIVES] == 0


@pytest.mark.slow
def test_a_trainer_for_another_version_is_reported_once_and_not_applied():
    machine = started("c30080", {0x8000: GAME}, "32769 9 5")
    with pytest.warns(zxplug.FileWarning, match="holds 3, and the cheat expects 5") as said:
        machine.run(frames=800)
        machine.close()
    assert (len(said), machine.memory[LIVES]) == (1, 3)


def test_waiting_is_part_of_a_snapshot():
    machine = started(PAUSE + DECRYPT, {0x8000: chained(GAME)}, "32769 9 0")
    machine.run(until=lambda: not machine.loading)
    machine.run(frames=5)
    before, ends = machine.snapshot(), []
    for _ in range(2):
        machine.restore(before)
        machine.run(frames=150)
        ends.append(machine.snapshot())
    assert ends[0] == ends[1] and machine.memory[LIVES] == 9


@pytest.mark.parametrize("end", [b"Y" + b"\x1a" * 20, b"Yes\nrubbish", b"Y" + bytes(999), b"y\r\n\xff\xfe"])
def test_a_file_ends_at_its_y(end):
    cheats = zxplug.Machine.from_config("zx48").cheats
    cheats.open(zxplug.MediaFile("a.pok", "NVidas ñ\r\nZ 8 32768 0 0\r\n".encode() + end))
    assert [trainer.name for trainer in cheats.trainers] == ["Vidas ñ"]
