"""The 16 colours as RGB. A colour number's bits are bright, green, red, blue."""

import re

import zxplug

Palette = tuple[tuple[int, int, int], ...]


def _from_levels(normal: int) -> Palette:
    return tuple(
        (level * (colour >> 1 & 1), level * (colour >> 2 & 1), level * (colour & 1))
        for level in (normal, 0xFF)
        for colour in range(8)
    )


def _greys(palette: Palette) -> Palette:
    lumas = (round(0.299 * red + 0.587 * green + 0.114 * blue) for red, green, blue in palette)
    return tuple((luma, luma, luma) for luma in lumas)


_NAMED = {"standard": _from_levels(0xD7), "fuse": _from_levels(0xC0), "grey": _greys(_from_levels(0xD7))}


def palette_from(setting: str | tuple[str, ...]) -> Palette:
    if isinstance(setting, str):
        if setting not in _NAMED:
            raise zxplug.SettingError(
                "palette", f"no palette is named {setting!r}{zxplug.suggest(setting, _NAMED)}"
            )
        return _NAMED[setting]
    if len(setting) != 16 or not all(re.fullmatch("#[0-9A-Fa-f]{6}", colour) for colour in setting):
        raise zxplug.SettingError("palette", 'a list must have 16 colours, each like "#00D7D7"')
    return tuple((int(c[1:3], 16), int(c[3:5], 16), int(c[5:7], 16)) for c in setting)
