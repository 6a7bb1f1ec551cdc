"""What the readers share."""

import re
from collections import Counter
from collections.abc import Iterator

import attrs

import zxplug
from zxplug_symbols._contents import Label

MEMORY_SIZE = 0x10000
PAGED_RAM = 0xC000

_BANK_SECTION = re.compile(r"_?(?:bank|code|rodata|data|bss)_?0*([0-7])", re.IGNORECASE)


def numbered_lines(text: str, comments: tuple[str, ...] = (";", "#", "//")) -> Iterator[tuple[int, str]]:
    """Each line that is neither empty nor a comment, stripped, with its number."""
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if line and not line.startswith(comments):
            yield number, line


def starts_like(text: str, pattern: re.Pattern[str], comments: tuple[str, ...] = (";", "#", "//")) -> bool:
    """Whether the first line that says anything matches."""
    first = next(numbered_lines(text, comments), None)
    return first is not None and pattern.fullmatch(first[1]) is not None


def matching_lines(text: str, pattern: re.Pattern[str], what: str) -> Iterator[re.Match[str]]:
    """The match of each line. One that does not match is an error, which says that it is not `what`."""
    for number, line in numbered_lines(text):
        match = pattern.fullmatch(line)
        if match is None or not line.replace("\t", " ").isprintable():
            raise bad_line(number, line, what)
        yield match


def bad_line(number: int, line: str, what: str) -> zxplug.Error:
    return zxplug.Error(f"line {number} is not {what}: {zxplug.printable(line[:60])}")


def linkers_bank(value: int, section: str) -> str | None:
    """A linker keeps a bank's number above the address's 16 bits, or else only in the section's name."""
    if value >= MEMORY_SIZE:
        return f"ram{value // MEMORY_SIZE}"
    named = _BANK_SECTION.fullmatch(section)
    return f"ram{named[1]}" if named and value >= PAGED_RAM else None


def qualify_repeats(labels: list[tuple[Label, str]]) -> list[Label]:
    """Rename `loop` as `module.loop` if several modules have one. Each label comes with its module, or ""."""
    meanings = Counter(name for name, *_ in {(each.name, each.address, each.bank) for each, _ in labels})
    return [
        attrs.evolve(each, name=f"{module}.{each.name}") if module and meanings[each.name] > 1 else each
        for each, module in labels
    ]
