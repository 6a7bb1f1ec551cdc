import types

import pytest

import zxplug
from support import FRAME, booted, with_code
from zxplug_cli import main
from zxplug_routines import Routines, hook, rom48

CALL_TWICE = "CD1080 CD1080 76".ljust(34, "0") + "3C C9"  # 8010: INC A; RET


def test_a_handler_sees_the_entry():
    machine = with_code(CALL_TWICE)
    machine.routines.define("bump", 0x8010)
    calls = []
    machine.device(Routines).hook("bump", calls.append)
    machine.run(tstates=100)
    seen = [(call.name, call.address, call.tstates, call.sp, call.return_address) for call in calls]
    assert seen == [("bump", 0x8010, 17, 0xFEFE, 0x8003), ("bump", 0x8010, 48, 0xFEFE, 0x8006)]
    assert (calls[0].machine, calls[0].cpu, calls[0].memory) == (machine, machine.cpu, machine.memory)


def test_replace_returns_at_the_stated_cost():
    machine = with_code(CALL_TWICE)
    machine.cpu.a = 1

    @machine.routines.hook(0x8010)
    def triple(call):
        call.cpu.a *= 3
        call.replace(tstates=100)

    machine.run(until=0x8006, frames=1)
    assert (machine.cpu.a, machine.cpu.sp, machine.tstates) == (9, 0xFF00, 2 * 117)


def test_order_is_priority_then_age_and_replacing_skips_the_rest():
    machine = with_code(CALL_TWICE)
    order = []
    machine.routines.hook(0x8010, lambda call: order.append("old"))
    machine.routines.hook(0x8010, lambda call: (order.append("replacer"), call.replace()))
    machine.routines.hook(0x8010, lambda call: order.append("skipped"))
    machine.routines.hook(0x8010, lambda call: order.append("urgent"), priority=1)
    machine.run(until=0x8003, frames=1)
    assert order == ["urgent", "old", "replacer"]


def test_hooks_come_and_go_while_running():
    machine = with_code(CALL_TWICE)
    seen = []

    def first(call):
        seen.append("first")
        handle.remove()
        machine.routines.hook(0x8010, lambda call: seen.append("second"))

    handle = machine.routines.hook(0x8010, first)
    machine.run(tstates=100)
    assert seen == ["first", "second"]


def test_hooks_survive_reset_and_restore_without_doubling():
    machine = zxplug.Machine.from_config()
    calls = []
    machine.routines.hook("START/NEW", calls.append)
    state = machine.snapshot()
    for rewind in (machine.reset, lambda: machine.restore(state), machine.reset):
        machine.run(tstates=100)
        rewind()
    assert len(calls) == 3


@pytest.mark.parametrize("piece", [1, 7, 1000])
def test_watching_changes_nothing_and_misses_nothing_however_the_run_is_cut(piece):
    def watch(piece):
        machine, log = booted(), []
        machine.run(tstates=FRAME - 1500)  # so that the interrupt falls in the part that is cut

        def enter(call):
            log.append((call.name, call.tstates))
            call.on_return(lambda call: log.append((call.name, call.unwound, machine.tstates)))

        for symbol in rom48() if piece else ():
            if symbol.kind in ("routine", "label"):
                machine.routines.hook(symbol, enter)
        end = machine.tstates + 4000
        while machine.tstates < end:
            machine.run(tstates=min(piece or 4000, end - machine.tstates))
        return log, machine.snapshot()

    whole, cut = watch(4000), watch(piece)
    assert cut == whole
    assert cut[1] == watch(0)[1]
    assert [entry[1] for entry in cut[0] if entry[0] == "MASK-INT"][1:] == [False]


@pytest.mark.parametrize(
    "action", [lambda call: call.replace(0), lambda call: setattr(call.cpu, "pc", 0x8001)]
)
def test_a_handler_that_moves_pc_cannot_hang_the_run(action):
    machine = with_code("00")
    machine.memory[0x9000:0x9004] = bytes.fromhex("0080 0080")
    machine.routines.hook(0x8000, lambda call: (setattr(call.cpu, "sp", 0x9000), action(call)))
    machine.routines.hook(0x8001, lambda call: setattr(call.cpu, "pc", 0x8000))
    machine.run(tstates=200)
    assert machine.tstates >= 200


def test_a_literal_that_shares_its_routine_fires_alone():
    machine = booted()
    seen = []
    for name in ("stk-one", "stk-ten", "st-mem-3", "st-mem-4", "no-less", "no-grtr", "val", "val$"):
        machine.routines.hook(name, lambda call: seen.append(call.name))
    machine.memory[0x8000:] = bytes.fromhex("060D EF A4 C3 A2 0D 38 C9")
    machine.routines.call(0x8000)
    assert seen == ["stk-ten", "st-mem-3", "no-less"]


def test_the_decorator_serves_modules_and_classes():
    seen = []
    module = types.ModuleType("watcher")
    module.started = hook("START")(hook("START/NEW")(lambda call: seen.append(call.name)))

    class Base:
        @hook("START", priority=1)
        def inherited(self, call):
            seen.append(type(self).__name__)

    class Watcher(Base):
        @hook("START")
        @staticmethod
        def static(call):
            seen.append("static")

    zxplug.Machine.from_config(plugins=[module, Watcher]).run(tstates=100)
    assert seen == ["Watcher", "START", "static", "START/NEW"]


def test_a_wrong_name_in_a_decorator_names_the_handler():
    class Typo:
        @hook("multipy")
        def count(self, call): ...

    with pytest.raises(zxplug.Error, match=r"count.*did you mean 'multiply'"):
        zxplug.Machine.from_config(plugins=[Typo])


@pytest.mark.parametrize(
    ("target", "options", "problem"),
    [
        ("STKEND", {}, "system variable"),
        ("CHARSET", {}, "data"),
        (0x10000, {}, "65535"),
        (None, {}, "whole number"),
        ("CLS", {"handler": 3}, "function"),
        ("CLS", {"handler": lambda: None}, "one argument"),
        ("CLS", {"handler": lambda call: (yield)}, "plain function"),
        ("CLS", {"priority": "high"}, "priority"),
        ("CLS", {"bank": "ram5"}, "not in bank"),
        (0, {"bank": "rum"}, "did you mean 'rom'"),
    ],
)
def test_bad_hooks(target, options, problem):
    with pytest.raises(zxplug.Error, match=problem):
        booted().routines.hook(target, **{"handler": print, **options})


def test_a_call_cannot_be_replaced_twice_or_later():
    machine = with_code(CALL_TWICE)
    calls = []
    machine.routines.hook(0x8010, lambda call: (calls.append(call), call.replace(), call.replace()))
    with pytest.raises(zxplug.Error, match="already"):
        machine.run(tstates=100)
    for late in (calls[0].replace, lambda: calls[0].on_return(print)):
        with pytest.raises(zxplug.Error, match="only in the handler"):
            late()


def test_names_do_not_hold_in_another_rom(tmp_path):
    image = bytearray(booted().memory[:0x4000])
    image.reverse()
    (tmp_path / "patched.rom").write_bytes(image)
    machine = zxplug.Machine.from_config(settings={"memory.rom": tmp_path / "patched.rom"})
    routines = machine.routines
    assert routines.rom_banks == ()
    assert routines.describe(0x30CA) == "0x30CA"
    for use in (routines.address, routines.call, machine.locate, lambda _: routines.call(rom48()["CLS"])):
        with pytest.raises(zxplug.Error, match="48K ROM"):
            use("CLS")


def test_own_labels_join_the_roms(tmp_path):
    routines = booted().routines
    (tmp_path / "a.sym").write_text(
        "start EQU 08000H\r\nmultiply EQU 08010H\r\nWIDTH EQU 00020H\r\n", "utf-16"
    )
    routines.load_symbols(tmp_path / "a.sym")
    assert [routines.address(name) for name in ("start", "START", "Start", "multiply")] == [
        0x8000,
        0,
        0x8000,
        0x8010,
    ]
    assert [routines.describe(at) for at in (0x8013, 0x20, 0x5C66)] == ["multiply+3", "NEXT-CHAR", "STKEND+1"]
    routines.define("start", 0x9000)
    assert (routines.address("start"), routines.symbol_at(0x8000)) == (0x9000, None)
    (tmp_path / "bad.sym").write_text("start EQU 1\nret\n")
    with pytest.raises(zxplug.Error, match=r"bad\.sym: line 2"):
        routines.load_symbols(tmp_path / "bad.sym")
    assert routines.address("start") == 0x9000


def test_symbol_files_can_be_named_on_the_command_line(tmp_path, capsys):
    (tmp_path / "a.sym").write_text("later EQU 00010H")
    command = ["run", "--machine", "bare", "--headless", "--frames", "1", "--until", "later", "--set"]
    assert main([*command, f"routines.symbols={tmp_path / 'a.sym'}"]) == 0
    assert main([*command, f"routines.symbols={tmp_path / 'b.sym'}"]) == 2
    assert "b.sym: cannot read" in capsys.readouterr().err


def test_each_entry_has_a_fresh_call_even_within_its_own_handler():
    machine = with_code(CALL_TWICE)
    seen = []

    def handler(call):
        if call.sp == 0xFEFE:
            machine.routines.call(0x8010)
        seen.append((call.sp, call.unwound, call.report))
        call.replace()

    machine.routines.hook(0x8010, handler)
    machine.run(until=0x8006, frames=1)
    assert seen == [(0xFEFC, False, None), (0xFEFE, False, None)] * 2
