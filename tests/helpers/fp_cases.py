"""Seeded five-byte operands that crowd the places where the ROM's arithmetic has corners."""

EDGES = [
    int(text.replace(" ", ""), 16)
    for text in (
        "00 00 00 00 00",
        "00 00 01 00 00",
        "00 FF FF FF 00",  # -1
        "00 00 FF FF 00",  # 65535
        "00 FF 01 00 00",  # -65535
        "00 FF 00 00 00",  # -65536, short
        "91 80 00 00 00",  # -65536, full
        "91 80 00 7F FF",
        "91 80 00 80 00",
        "91 00 00 00 00",
        "90 7F FF 80 00",  # 65535.5
        "00 00 00 01 00",  # 256, whose square just misses the short form
        "01 00 00 00 00",  # the smallest
        "01 80 00 00 00",
        "01 7F FF FF FF",
        "FF 7F FF FF FF",  # the largest
        "FF FF FF FF FF",
        "FF 00 00 00 00",
        "80 00 00 00 00",  # 0.5
        "80 7F FF FF FF",
        "81 00 00 00 00",
        "81 80 00 00 00",
        "81 49 0F DA A2",  # pi/2
        "A0 7F FF FF FF",
        "9F FF FF FF FF",
    )
]
GAPS = (0, 0, 1, 1, 2, 7, 8, 30, 31, 32, 33, 34)


def mantissa(rng):
    """Random bits, or long runs of ones or zeros, through which carries ripple."""
    run = (1 << rng.randrange(32)) - 1
    bits = rng.getrandbits(31)
    body = rng.choice((bits, bits, bits, bits | run, bits & ~run, run, ~run, 0, -1, -2, 1))
    return rng.getrandbits(1) << 31 | body & 0x7FFF_FFFF


def short(value):
    return (0xFF << 24 if value < 0 else 0) | (value & 0xFF) << 16 | value & 0xFF00


def number(rng):
    kind = rng.randrange(20)
    if kind < 2:
        return rng.choice(EDGES)
    if kind < 6:
        return short(rng.choice((-1, 1)) * rng.getrandbits(rng.randint(1, 16)))
    if kind == 6:  # in neither form: only a POKE or a ROM bug makes these
        return rng.getrandbits(32) & rng.choice((0xFFFF_FFFF, 0x00FF_FFFF, 0xFF00_00FF, 0xFF))
    if kind < 9:
        exponent = rng.choice((1, 2, 3, 253, 254, 255))
    elif kind < 12:
        exponent = rng.randint(1, 255)
    else:
        exponent = rng.randint(0x78, rng.choice((0x81, 0x88, 0xA1)))
    return exponent << 32 | mantissa(rng)


def pair(rng):
    """Two operands: unrelated, a chosen gap apart, nearly cancelling, or with a result at the range's end."""
    first = number(rng)
    exponent = first >> 32
    kind = rng.randrange(8)
    if kind < 3 or exponent == 0:
        return first, number(rng)
    if kind == 3:
        return first, first ^ rng.getrandbits(1) << 31 ^ rng.getrandbits(rng.randrange(12))
    if kind == 4:
        limit = rng.choice((0, 256)) + rng.randint(-2, 2)
        other = rng.choice((limit + 128 - exponent, exponent + 129 - limit))
    else:
        other = exponent + rng.choice((-1, 1)) * rng.choice(GAPS)
    return first, min(max(other, 1), 255) << 32 | mantissa(rng)
