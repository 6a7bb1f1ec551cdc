"""What each calculator literal takes from the stack and leaves there: "n" for a number, "s" for a string."""

import zxplug
from zxplug_fp_log._records import Value, number_value, string_value
from zxplug_routines import rom48

_NUMBERED = {0x80: "series-{:02X}", 0xA0: "stk-const-{}", 0xC0: "st-mem-{}", 0xE0: "get-mem-{}"}
_SIGNATURES = {
    ("nn", "n"): "subtract multiply division to-power addition or no-&-no"
    " no-l-eql no-gr-eq nos-neql no-grtr no-less nos-eql",
    ("nn", "nn"): "exchange n-mod-m",
    ("n", "nn"): "duplicate",
    ("n", ""): "jump-true delete",
    ("", ""): "jump dec-jr-nz end-calc fp-calc-2",
    ("", "n"): "stk-data",
    ("sn", "s"): "str-&-no",
    ("ss", "n"): "str-l-eql str-gr-eq strs-neql str-grtr str-less strs-eql",
    ("ss", "s"): "strs-add",
    ("s", "s"): "val$",
    ("s", "n"): "usr-$ code val len",
    ("n", "s"): "read-in str$ chr$",
}
_SIGNATURE_OF = {name: signature for signature, names in _SIGNATURES.items() for name in names.split()}
_NUMBERED_SIGNATURES = {0xA0: ("", "n"), 0xC0: ("n", ""), 0xE0: ("", "n")}


def literal_names() -> dict[int, str]:
    """A name for every literal, including the numbered ones that the ROM itself never uses."""
    names = {family + n: pattern.format(n) for family, pattern in _NUMBERED.items() for n in range(32)}
    return names | {literal: symbol.name for literal, symbol in rom48().literals.items()}


def families(names: dict[int, str]) -> dict[str, set[str]]:
    """The numbered literals' names by what they have in common, such as "st-mem"."""
    return {
        pattern.rpartition("-")[0]: {names[family + n] for n in range(32)}
        for family, pattern in _NUMBERED.items()
    }


def signature(literal: int, name: str) -> tuple[str, str]:
    """The kinds of the operands and of the results. What is not listed is a function of one number."""
    return _NUMBERED_SIGNATURES.get(literal & 0xE0) or _SIGNATURE_OF.get(name, ("n", "n"))


def stacked(bus: zxplug.Bus, end: int, kinds: str) -> tuple[Value, ...]:
    """The values that lie just below address `end`."""
    start = end - 5 * len(kinds)
    return tuple(_value(bus, start + 5 * index, kind) for index, kind in enumerate(kinds))


def _value(bus: zxplug.Bus, address: int, kind: str) -> Value:
    data = bus.peek_range(address, 5)
    if kind == "n":
        return number_value(data)
    start, length = int.from_bytes(data[1:3], "little"), int.from_bytes(data[3:5], "little")
    return string_value(data, bus.peek_range(start, length))
