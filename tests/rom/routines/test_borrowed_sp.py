"""Games use SP to fill buffers, read tables and run lists of addresses. None of that ends a routine."""

import pytest

import zxplug
from support import booted, with_code
from zxplug_routines import Mismatch

ROUTINE, SAVED = 0x8010, 0x9000
SAVE, RESTORE = "ED730090", "ED7B0090"
STACK = 0x5BF8


def word(value):
    return (value & 0xFFFF).to_bytes(2, "little").hex()


def calling(code, sp=STACK, after="18FE"):
    machine = with_code(f"CD1080 {after}", "zx48")
    machine.memory[ROUTINE:] = bytes.fromhex(code)
    machine.cpu.sp, machine.cpu.hl, machine.cpu.de = sp, 0x4747, 0x4747
    return machine


def left_out(machine, handler=None, spoils=()):
    """The addresses at which a replacement that does nothing but `handler` is found wrong."""

    def replace(call):
        if handler:
            handler(call)
        call.replace(spoils=["af", "bc", "de", "hl", "ix", "iy", range(SAVED, SAVED + 2), *spoils])

    machine.routines.hook(ROUTINE, replace, verify=True)
    try:
        machine.run(tstates=100)
    except Mismatch as mismatch:
        assert mismatch.differences, mismatch
        return sorted(mismatch.differences)
    assert machine.routines.verified == 1
    return []


FILLS = {
    "LD SP,nn": f"{SAVE} 31{{top}} D5 D5 {RESTORE} C9",
    "LD SP,HL": f"{SAVE} 21{{top}} F9 D5 D5 {RESTORE} C9",
    "LD SP,IY": f"{SAVE} FD21{{top}} FDF9 D5 D5 {RESTORE} C9",
    "saved in IX": "DD210000 DD39 31{top} D5 D5 DDF9 C9",
    "a constant puts SP back": f"31{{top}} D5 D5 31{word(STACK - 2)} C9",
    "in two goes": f"{SAVE} 31{{top}} D5 21FEFF 39 33 33 23 23 F9 D5 {RESTORE} C9",
    "read back": f"{SAVE} 31{{top}} D5 D5 C1 C1 {RESTORE} C9",
    "walking up": f"{SAVE} 31{{top}} C1 3B3B 3B3B 3B3B EB E3 C1 214747 E3 C1 {RESTORE} C9",
}


@pytest.mark.parametrize("top", [0x5B00, STACK - 8, STACK + 8, 0xC000, 0x10000])
@pytest.mark.parametrize("how", FILLS)
def test_what_is_pushed_into_a_buffer_is_compared(how, top):
    code = FILLS[how].format(top=word(top))
    assert left_out(calling(code)) == list(range(top - 4, top))
    assert left_out(calling(code), lambda call: call.memory.__setitem__(slice(top - 4, top), b"GGGG")) == []


def test_a_buffer_may_end_just_where_the_stack_has_got_to():
    machine = calling(FILLS["LD SP,nn"].format(top=word(STACK - 2)))
    assert left_out(machine) == list(range(STACK - 6, STACK - 2))


def test_a_plain_write_near_a_borrowed_sp_is_compared():
    assert left_out(calling(f"{SAVE} 31005B C1 22805B {RESTORE} C9")) == [0x5B80, 0x5B81]


def test_a_buffer_below_the_stack_is_compared_though_the_handler_calls_code():
    machine = calling(FILLS["LD SP,nn"].format(top=word(STACK - 20)))
    machine.memory[0x8100:] = bytes.fromhex("D5 D1 C9")
    assert len(left_out(machine, lambda call: machine.routines.call(0x8100))) == 4


def test_a_routine_that_is_entered_with_sp_borrowed():
    def leave(call):
        call.cpu.sp = STACK - 2

    machine = calling(f"D5 D5 31{word(STACK - 2)} C9")
    machine.step()
    machine.cpu.sp = 0x5B00
    assert left_out(machine, leave) == list(range(0x5AFC, 0x5B00))


STACK_USES = {
    "locals by IY": "FD2100FC FD39 FDF9 D5 FD210204 FD39 FDF9 C9",
    "locals by subtraction": "210000 39 01C800 B7 ED42 F9 D5 3607 C1 09 21C800 39 F9 C9",
    "a frame pointer": "DD210000 DD39 D5 D5 DDF9 D5 C1 C9",
    "SP saved and not borrowed after all": f"{SAVE} {RESTORE} D5 D5 C1 C1 C9",
    "pushes before and after a loan": f"D5 {SAVE} 3100F0 C1 {RESTORE} D5 D5 C1 C1 C1 C9",
    "a private stack": f"{SAVE} 3100F0 D5 CD2180 C1 {RESTORE} C9 D5 C1 C9",
}


@pytest.mark.parametrize("use", STACK_USES)
def test_what_is_only_stack_is_not_compared(use):
    assert left_out(calling(STACK_USES[use], sp=0xA000)) == []


def listed(code, table, sp, after="18FE"):
    """`code` has {table} for a list that runs INC A twice and then the code at 0x8040."""
    start, end = code.format(table=word(table)).split("|")
    machine = calling(start, sp, after)
    machine.memory[0x8038:] = bytes.fromhex("3C C9")
    machine.memory[0x8040:] = bytes.fromhex(end)
    machine.memory[table:] = bytes.fromhex(word(0x8038) * 2 + word(0x8040))
    machine.cpu.a = 0
    return machine


LISTS = {
    "by RET": f"{SAVE} 31{{table}} C9 | {RESTORE} C9",
    "by JP (HL)": f"{SAVE} 31{{table}} E1 E9 | {RESTORE} C9",
    "saved in IX": "DD210000 DD39 31{table} C9 | DDF9 C9",
    "saved in the code": "ED734180 31{table} C9 | 310000 C9",
    "with registers pushed": f"D5 C5 {SAVE} 31{{table}} C9 | {RESTORE} C1 D1 C9",
    "with its return address popped": f"DDE1 {SAVE} 31{{table}} C9 | {RESTORE} DDE9",
    "for long": f"{SAVE} 31{{table}} C9 | 010010 0B 57 78 B1 7A 20F9 {RESTORE} C9",
    "twice": f"{SAVE} 31{{table}} C1 {RESTORE} 31{{table}} C9 | {RESTORE} C9",
}
PLACES = [(0xF000, STACK), (0x7000, 0xFF00), (0xA000, 0xA000), (0xA004, 0xA000)]


def endings(machine, target=ROUTINE):
    seen = []
    machine.routines.hook(target, lambda call: call.on_return(lambda c: seen.append((c.cpu.pc, c.unwound))))
    return seen


@pytest.mark.parametrize(("table", "sp"), PLACES)
@pytest.mark.parametrize("how", LISTS)
def test_a_jump_list_is_seen_to_return_called_and_verified(how, table, sp):
    machine = listed(LISTS[how], table, sp)
    seen = endings(machine)
    machine.run(frames=4)
    assert (seen, machine.cpu.a, len(machine.routines._returns)) == ([(0x8003, False)], 2, 0)
    machine.routines.call(ROUTINE, a=5)
    assert machine.cpu.a == 7
    assert left_out(listed(LISTS[how], table, sp), spoils=[0x8041, 0x8042]) == []


def test_a_routine_may_skip_inline_data_after_a_loan():
    machine = listed(f"{SAVE} 31{{table}} C9 | {RESTORE} E3 23 E3 C9", 0xF000, STACK, after="FF 18FE")
    seen = endings(machine)
    machine.run(frames=1)
    assert seen == [(0x8004, False)]


def test_the_callers_of_a_borrower_and_the_entries_of_its_list_end_in_order():
    machine = listed(f"CD1480 C9 {SAVE} 31{{table}} C9 | {RESTORE} C9", 0xF000, STACK)
    outer, inner, entry, last = (endings(machine, address) for address in (ROUTINE, 0x8014, 0x8038, 0x8040))
    machine.run(frames=1)
    assert (outer, inner) == ([(0x8003, False)], [(0x8013, False)])
    assert (entry, last) == ([(0x8038, False), (0x8040, False)], [(0x8044, True)])


def test_a_list_that_waits_for_a_key_is_seen_to_return():
    machine = listed(f"{SAVE} 31{{table}} C9 | AF DBFE 1F 38FA {RESTORE} C9", 0xF000, STACK)
    seen = endings(machine)
    machine.run(frames=2)
    assert seen == []
    machine.keyboard.press("SPACE")
    machine.run(frames=1)
    assert seen == [(0x8003, False)]


def test_a_stack_that_is_given_up_is_still_unwound_at_once():
    machine = booted()
    machine.memory[ROUTINE:] = bytes.fromhex("3100F0 C9")
    machine.memory[0xF000:] = bytes.fromhex("2080")
    machine.memory[0x8020:] = bytes.fromhex("18FE")
    with pytest.raises(zxplug.Error, match="unwound, and PC is 0x8020"):
        machine.routines.call(ROUTINE, sp=STACK, iff1=0)
