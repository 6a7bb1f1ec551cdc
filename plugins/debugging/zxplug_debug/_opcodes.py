"""Templates for every Z80 opcode, worked out from its bit fields: xx yyy zzz, with yyy also read as pp q.

A template's fields stand for the bytes after the opcode, in order: {offset} a signed index
displacement, {byte} and {word} constants, {address} a location, {relative} a jump's displacement.
"""

import functools

_REGISTERS = ("B", "C", "D", "E", "H", "L", "(HL)", "A")
_CONDITIONS = ("NZ", "Z", "NC", "C", "PO", "PE", "P", "M")
_ARITHMETIC = ("ADD A,", "ADC A,", "SUB ", "SBC A,", "AND ", "XOR ", "OR ", "CP ")
_SHIFTS = ("RLC", "RRC", "RL", "RR", "SLA", "SRA", "SLL", "SRL")
_ACCUMULATOR = ("RLCA", "RRCA", "RLA", "RRA", "DAA", "CPL", "SCF", "CCF")
_BLOCKS = (
    ("LDI", "CPI", "INI", "OUTI"),
    ("LDD", "CPD", "IND", "OUTD"),
    ("LDIR", "CPIR", "INIR", "OTIR"),
    ("LDDR", "CPDR", "INDR", "OTDR"),
)
_MEMORY = 6  # the register field's code for (HL)
_HALT = 0x76

# Undocumented ED opcodes that repeat another instruction, or that assemblers do not agree on.
ED_WITHOUT_SOURCE = frozenset(
    bytes.fromhex("4C 54 5C 64 6C 74 7C  55 5D 65 6D 75 7D  4E 66 6E 76 7E  63 6B  70 71")
)


def _fields(opcode: int) -> tuple[int, int, int]:
    return opcode >> 6, opcode >> 3 & 7, opcode & 7


def _register(code: int, pointer: str) -> str:
    if pointer == "HL" or _REGISTERS[code] not in ("H", "L", "(HL)"):
        return _REGISTERS[code]
    return f"({pointer}{{offset}})" if code == _MEMORY else pointer + _REGISTERS[code]


@functools.cache
def plain(opcode: int, pointer: str) -> str:
    """The template of an opcode that is no prefix; `pointer` is HL, or IX or IY after DD or FD."""
    x, y, z = _fields(opcode)
    if x == 0:
        return _first_quarter(y, z, pointer)
    if opcode == _HALT:
        return "HALT"
    if x == 1:
        # Beside (IX+d), H and L are themselves rather than halves of IX.
        target = _register(y, "HL" if z == _MEMORY else pointer)
        source = _register(z, "HL" if y == _MEMORY else pointer)
        return f"LD {target},{source}"
    if x == 2:
        return _ARITHMETIC[y] + _register(z, pointer)
    return _last_quarter(y, z, pointer)


def _first_quarter(y: int, z: int, pointer: str) -> str:
    p, q = divmod(y, 2)
    pair = ("BC", "DE", pointer, "SP")[p]
    match z:
        case 0 if y < 4:
            return ("NOP", "EX AF,AF'", "DJNZ {relative}", "JR {relative}")[y]
        case 0:
            return f"JR {_CONDITIONS[y - 4]},{{relative}}"
        case 1:
            return f"ADD {pointer},{pair}" if q else f"LD {pair},{{word}}"
        case 2:
            memory = ("(BC)", "(DE)", "({address})", "({address})")[p]
            register = pointer if p == 2 else "A"
            return f"LD {register},{memory}" if q else f"LD {memory},{register}"
        case 3:
            return f"DEC {pair}" if q else f"INC {pair}"
        case 4:
            return f"INC {_register(y, pointer)}"
        case 5:
            return f"DEC {_register(y, pointer)}"
        case 6:
            return f"LD {_register(y, pointer)},{{byte}}"
    return _ACCUMULATOR[y]


def _last_quarter(y: int, z: int, pointer: str) -> str:
    p, q = divmod(y, 2)
    pair = ("BC", "DE", pointer, "AF")[p]
    match z:
        case 0:
            return f"RET {_CONDITIONS[y]}"
        case 1:
            return ("RET", "EXX", f"JP ({pointer})", f"LD SP,{pointer}")[p] if q else f"POP {pair}"
        case 2:
            return f"JP {_CONDITIONS[y]},{{address}}"
        case 3 if y < 2:
            return "JP {address}"
        case 3:
            return ("OUT ({byte}),A", "IN A,({byte})", f"EX (SP),{pointer}", "EX DE,HL", "DI", "EI")[y - 2]
        case 4:
            return f"CALL {_CONDITIONS[y]},{{address}}"
        case 5:
            return "CALL {address}" if q else f"PUSH {pair}"
        case 6:
            return _ARITHMETIC[y] + "{byte}"
    return f"RST ${y * 8:02X}"


def after_cb(opcode: int, pointer: str) -> str:
    """The template of a shift or bit instruction."""
    x, y, z = _fields(opcode)
    operation = (f"{_SHIFTS[y]} ", f"BIT {y},", f"RES {y},", f"SET {y},")[x]
    if pointer == "HL":
        return operation + _REGISTERS[z]
    # The indexed forms always work on memory, and all but BIT copy the result to the register named.
    copy = "" if z == _MEMORY or x == 1 else f",{_REGISTERS[z]}"
    return operation + _register(_MEMORY, pointer) + copy


def after_ed(opcode: int) -> str | None:
    """The template of an extended instruction, or None for one of those that do nothing."""
    x, y, z = _fields(opcode)
    if x == 2 and y >= 4 and z < 4:
        return _BLOCKS[y - 4][z]
    if x != 1:
        return None
    p, q = divmod(y, 2)
    pair = ("BC", "DE", "HL", "SP")[p]
    match z:
        case 0:
            return f"IN {'F' if y == _MEMORY else _REGISTERS[y]},(C)"
        case 1:
            return f"OUT (C),{'0' if y == _MEMORY else _REGISTERS[y]}"
        case 2:
            return f"ADC HL,{pair}" if q else f"SBC HL,{pair}"
        case 3:
            return f"LD {pair},({{address}})" if q else f"LD ({{address}}),{pair}"
        case 4:
            return "NEG"
        case 5:
            return "RETI" if y == 1 else "RETN"
        case 6:
            return f"IM {(0, 0, 1, 2)[y % 4]}"
    return ("LD I,A", "LD R,A", "LD A,I", "LD A,R", "RRD", "RLD", None, None)[y]
