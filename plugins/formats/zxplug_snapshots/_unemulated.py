"""Names for the SZX blocks that no plugin reads, so that a warning can say what is missing."""

from collections.abc import Iterator, Mapping

from zxplug_spectrum import PENTAGON, Model

_BETA = b"B128"
# Interfaces with a ROM. Tag: name, offset of the flags, the bits that say "connected" and "paged in".
_INTERFACES = {
    b"IF1\0": ("Interface 1", 0, 0x01, 0x04),
    _BETA: ("a Beta 128 disk interface", 0, 0x01, 0x04),
    b"PLSD": ("a +D disk interface", 0, 0, 0x01),
    b"OPUS": ("an Opus Discovery", 0, 0, 0x01),
    b"MFCE": ("a Multiface", 1, 0, 0x01),
    b"DIDE": ("a DivIDE", 0, 0, 0x02),
    b"DMMC": ("a DivMMC", 0, 0, 0x02),
    b"SNET": ("a Spectranet", 0, 0, 0x01),
    b"USPE": ("a Currah MicroSpeech", 0, 0, 0xFF),
}
# A printer is not here, since Fuse writes its block in every file.
_PERIPHERALS = {
    b"COVX": "a Covox",
    b"DRUM": "a SpecDrum",
    b"GS\0\0": "a General Sound card",
    b"ZXAT": "a ZXATASP",
    b"ZXCF": "a ZXCF",
    b"SIDE": "an IDE interface",
    b"ZMMC": "a ZXMMC",
    b"LEC\0": "the LEC memory extension",
    b"BDSK": "a TR-DOS disk",
}


def names(blocks: Mapping[bytes, bytes], model: Model) -> Iterator[str]:
    for tag, (name, offset, connected, paged) in _INTERFACES.items():
        flags = int.from_bytes(blocks.get(tag, b"")[offset : offset + 1])
        if flags & paged:
            yield f"the ROM of {name} paged in"
        # Every Pentagon has a Beta interface.
        elif tag in blocks and flags & connected == connected and (tag, model) != (_BETA, PENTAGON):
            yield name
    yield from (name for tag, name in _PERIPHERALS.items() if tag in blocks)
