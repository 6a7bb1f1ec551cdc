"""The Spectrum's characters as text. A library: it has no plugin."""

__all__ = ["BLOCKS", "CHARACTERS"]

# Codes 128 to 143. Bits 0 to 3 are the top right, top left, bottom right and bottom left quarters.
BLOCKS = " ▝▘▀▗▐▚▜▖▞▌▛▄▟▙█"

# Codes 32 to 143: ASCII but for three signs, and then the blocks.
CHARACTERS = bytes(range(0x20, 0x80)).decode().translate({0x5E: "↑", 0x60: "£", 0x7F: "©"}) + BLOCKS
