"""Replace the ROM's 16-bit multiplication, which indexes arrays and multiplies small integers.

To check each call against the ROM, run it with --set routines.verify=true.
"""

from zxplug_routines import Call, hook

CARRY = 0x01
UNUSED_FLAGS = ["sign", "zero", "half", "parity", "subtract", "xy"]  # its callers test only the carry


@hook("HL=HL*DE")
def multiply(call: Call) -> None:
    cpu = call.cpu
    product = cpu.hl * cpu.de
    if product > 0xFFFF:
        return  # not replaced, so the ROM's own code runs and reports the overflow
    cpu.hl = product
    cpu.a = 0
    cpu.f &= ~CARRY
    call.replace(tstates=10, spoils=UNUSED_FLAGS)  # return to the caller, at the cost of the RET alone
