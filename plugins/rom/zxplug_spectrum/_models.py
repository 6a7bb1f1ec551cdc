"""What each model of Spectrum has, and how its latches choose its banks. Nothing here needs a machine."""

import attrs

from zxplug_spectrum import sysvars

BANK_SIZE = 0x4000

Values = tuple[int, ...]
"""A byte for each of a model's latches, in their order."""

# The bits of port 0x7FFD. Bit 3, which chooses the screen, changes no address.
_RAM_BITS, _ROM_BIT, _LOCK_BIT = 0x07, 0x10, 0x20
# The bits of port 0x1FFD. With RAM at every address, bits 1 and 2 choose one of four sets of banks.
_ALL_RAM_BIT, _HIGH_ROM_BIT = 0x01, 0x04
_ALL_RAM_BANKS = ((0, 1, 2, 3), (4, 5, 6, 7), (4, 5, 6, 3), (4, 7, 6, 3))


@attrs.frozen
class Latch:
    """A register that chooses banks. It takes any port whose bits under `mask` are those of `port`."""

    port: int
    mask: int
    attribute: str  # the attribute of the paging device that reads and sets it
    copy: int  # the system variable in which the ROM keeps a copy of it


@attrs.frozen(kw_only=True, slots=False)
class Model:
    """A kind of Spectrum. One that pages unlike the 128K overrides `banks_for` and `values_for`."""

    name: str  # for people
    machine: str  # the built-in machine that runs its programs
    ram: tuple[int, ...]  # RAM bank n is named "ram{n}". A 48K's have the numbers that a 128K gives them
    roms: tuple[str, ...]  # names in the ROM catalogue. The last holds 48 BASIC, and the first starts up
    frame_tstates: int
    interrupt_tstates: int
    latches: tuple[Latch, ...] = ()  # port 0x7FFD comes first
    oldsp: int = sysvars.OLDSP  # where a full-screen editor keeps BASIC's stack pointer

    @property
    def has_paging(self) -> bool:
        return bool(self.latches)

    def banks_for(self, values: Values) -> tuple[str | None, ...]:
        """The names of the banks at 0x0000, 0x4000, 0x8000 and 0xC000 while the latches hold `values`."""
        if not self.latches:
            return ("rom", *(f"ram{number}" if number in self.ram else None for number in (5, 2, 0)))
        return "rom1" if values[0] & _ROM_BIT else "rom0", "ram5", "ram2", f"ram{values[0] & _RAM_BITS}"

    def values_for(self, values: Values, *, rom: int | None = None, ram: int | None = None) -> Values:
        """`values`, changed to put ROM number `rom` at 0x0000 and RAM bank number `ram` at 0xC000."""
        if not self.latches:
            return values
        value = values[0]
        if rom is not None:
            value = value & ~_ROM_BIT | _ROM_BIT * (rom & 1)
        if ram is not None:
            value = value & ~_RAM_BITS | ram
        return (value, *values[1:])

    def is_locked(self, values: Values) -> bool:
        """Whether the latches ignore a program's writes until the next reset."""
        return bool(values and values[0] & _LOCK_BIT)


class _GateArrayModel(Model):
    """A +2A or +3, which has four ROMs, and modes with no ROM at all."""

    def banks_for(self, values: Values) -> tuple[str | None, ...]:
        if values[1] & _ALL_RAM_BIT:
            return tuple(f"ram{number}" for number in _ALL_RAM_BANKS[values[1] >> 1 & 3])
        rom = 2 * bool(values[1] & _HIGH_ROM_BIT) + bool(values[0] & _ROM_BIT)
        return f"rom{rom}", *super().banks_for(values)[1:]

    def values_for(self, values: Values, *, rom: int | None = None, ram: int | None = None) -> Values:
        first, second = super().values_for(values, rom=rom, ram=ram)
        if rom is not None:
            second = second & ~_HIGH_ROM_BIT | _HIGH_ROM_BIT * (rom >> 1)
        return first, second if rom is None and ram is None else second & ~_ALL_RAM_BIT


ZX48 = Model(
    name="48K", machine="zx48", ram=(5, 2, 0), roms=("zx48",), frame_tstates=69888, interrupt_tstates=32
)
ZX16 = attrs.evolve(ZX48, name="16K", machine="zx16", ram=(5,))
ZX128 = Model(
    name="128K",
    machine="zx128",
    ram=tuple(range(8)),
    roms=("zx128-0", "zx128-1"),
    frame_tstates=70908,
    interrupt_tstates=36,
    latches=(Latch(0x7FFD, 0x8002, "latch", sysvars.BANKM),),
)
PLUS2 = attrs.evolve(ZX128, name="+2", machine="plus2", roms=("plus2-0", "plus2-1"))
PENTAGON = attrs.evolve(ZX128, name="Pentagon", machine="pentagon", frame_tstates=71680)
PLUS2A: Model = _GateArrayModel(
    name="+2A",
    machine="plus2a",
    ram=ZX128.ram,
    roms=("plus3-0", "plus3-1", "plus3-2", "plus3-3"),
    frame_tstates=70908,
    interrupt_tstates=32,
    latches=(
        Latch(0x7FFD, 0xC002, "latch", sysvars.BANKM),
        Latch(0x1FFD, 0xF002, "latch_1ffd", sysvars.BANK678),
    ),
    oldsp=sysvars.OLDSP_PLUS3,
)
PLUS3 = attrs.evolve(PLUS2A, name="+3", machine="plus3")
