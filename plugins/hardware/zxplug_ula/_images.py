"""Any screen's picture as an image file."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import zxplug

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray
    from PIL import Image


def as_image(pixels: "NDArray[np.uint8]", palette: Sequence[tuple[int, int, int]]) -> "Image.Image":
    from PIL import Image

    image = Image.frombytes("P", pixels.shape[::-1], pixels.astype("uint8", copy=False).tobytes())
    image.putpalette([int(level) for colour in palette for level in colour])
    return image


def encode(image: "Image.Image", path: str | os.PathLike[str]) -> bytes:
    """As PNG, or in another format of Pillow's that the extension names."""
    from PIL import Image

    extension = Path(path).suffix.lower()
    kind = "PNG" if extension in ("", ".png") else Image.registered_extensions().get(extension)
    data = io.BytesIO()
    try:
        image.convert("RGB").save(data, kind)
    except (KeyError, OSError, ValueError):  # Pillow cannot write RGB in this format
        raise zxplug.Error(f"{path}: cannot save a picture as {extension}; use .png") from None
    return data.getvalue()
