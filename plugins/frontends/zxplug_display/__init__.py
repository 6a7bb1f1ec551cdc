"""Results that show as a table, a picture or a player in a notebook, and as plain text in a terminal.

A notebook calls an object's `_repr_html_` or `_repr_png_`, so nothing here imports IPython. All text is
escaped, since it may come from a guest program or a symbol file.
"""

from zxplug_display._html import Rows, Text, html_audio, html_picture, html_table, png

__all__ = ["Rows", "Text", "html_audio", "html_picture", "html_table", "png"]
