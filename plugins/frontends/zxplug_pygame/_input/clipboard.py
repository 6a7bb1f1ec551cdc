"""The host's clipboard."""

import sys

import pygame

import zxplug


def clipboard_text() -> str:
    """The text on the clipboard, or "" if it holds none."""
    try:
        if hasattr(pygame.scrap, "get_text"):  # pygame-ce
            return str(pygame.scrap.get_text())
        if not pygame.scrap.get_init():
            pygame.scrap.init()
        kind = pygame.SCRAP_TEXT if sys.platform == "win32" else "text/plain;charset=utf-8"
        data = pygame.scrap.get(kind)
    except (pygame.error, NotImplementedError):
        return ""
    return zxplug.decode_text((data or b"").rstrip(b"\0"))
