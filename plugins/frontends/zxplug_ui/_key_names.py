"""How a hotkey is spelled: modifiers, then a key, as in "Ctrl+Shift+F5"."""

import string

import zxplug

_MODIFIERS = ("Ctrl", "Alt", "Shift")
_FUNCTION_KEYS = tuple(f"F{number}" for number in range(1, 13))
_FREE_KEYS = (*_FUNCTION_KEYS, "Insert", "Home", "End", "PageUp", "PageDown", "Pause")
_TYPING_KEYS = (*string.ascii_uppercase, *string.digits, "Enter", "Space", "Left", "Right", "Up", "Down")
_SPELLINGS = {name.casefold(): name for name in (*_MODIFIERS, *_FREE_KEYS, *_TYPING_KEYS)}

# Where a hotkey goes when the key that it asks for is taken. Desktops keep many of the lower ones.
SPARE_KEYS = tuple(f"{prefix}+{key}" for prefix in ("Ctrl", "Ctrl+Shift") for key in _FUNCTION_KEYS[::-1])


def canonical_key(key: str) -> str:
    """The one spelling of `key`, or an Error if it cannot be a hotkey."""
    if not isinstance(key, str):
        raise zxplug.Error(f"a hotkey is named by a string such as 'Shift+F9', not {key!r}")
    parts = []
    for part in key.split("+"):
        name = _SPELLINGS.get(part.strip().casefold())
        if name is None:
            hint = zxplug.suggest(part, _SPELLINGS.values())
            raise zxplug.Error(f"hotkey {key!r}: no key is called {part!r}{hint}")
        parts.append(name)
    *modifiers, name = parts
    if name in _MODIFIERS or not set(modifiers) <= set(_MODIFIERS):
        raise zxplug.Error(f"hotkey {key!r}: write any of Ctrl, Alt and Shift, then one key")
    if name in _TYPING_KEYS and not {"Ctrl", "Alt"} & set(modifiers):
        raise zxplug.Error(f"hotkey {key!r}: the emulated keyboard needs that key; try 'Alt+{name}'")
    return "+".join([*(modifier for modifier in _MODIFIERS if modifier in modifiers), name])
