"""The contact sheet: a page of every row's screenshot, in order of name."""

import html
import json
from pathlib import Path
from urllib.parse import quote

import zxplug
from zxplug_batch._recipe import Row, blank_row
from zxplug_batch._results import ROWS, SHEET, parse_row

_MOST_CHARACTERS = 2000  # of each part of a row; results.jsonl has the rest

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="script-src 'none'">
<meta name="viewport" content="width=device-width">
<title>zxplug batch</title>
<style>
:root { color-scheme: light dark; font: 14px system-ui, sans-serif }
main { display: grid; grid-template-columns: repeat(auto-fill, 352px); gap: 24px 16px }
figure { margin: 0; overflow-wrap: anywhere; content-visibility: auto; contain-intrinsic-size: auto 380px }
img, .blank { display: block; width: 352px; height: 296px; object-fit: contain; background: #8883 }
img { image-rendering: pixelated }
p, pre { margin: 4px 0 }
pre { white-space: pre-wrap }
.error { color: #e33 }
.warning { color: #b70 }
body:has(#failed:checked) figure:not(.failed) { display: none }
</style>
"""


def write_sheet(folder: Path) -> None:
    with zxplug.writing(folder / SHEET) as page, open(folder / ROWS, "rb") as rows:
        places, failed, offset = [], 0, 0
        for line in rows:
            if (row := parse_row(line)) is not None:
                places.append((row["file"], offset))
                failed += row["error"] is not None
            offset += len(line)
        places.sort()
        page.write(
            f"{_HEAD}<h1>Files: {len(places):,}</h1>\n"
            f'<p><label><input type="checkbox" id="failed"> only the {failed:,} that failed</label></p>\n'
            "<main>\n".encode()
        )
        for _, offset in places:
            rows.seek(offset)
            page.write(_figure(json.loads(rows.readline())).encode())
        page.write(b"</main>\n</html>\n")


def _figure(row: Row) -> str:
    picture = '<div class="blank"></div>'
    if row["screenshot"]:
        picture = f'<img loading="lazy" alt="" src="{quote(row["screenshot"], errors="replace")}">'
    caption = [f"<p><b>{_text(row['file'])}</b> {_text(row['machine'] or '')}</p>"]
    if row["error"] is not None:
        caption.append(f'<p class="error">{_text(row["error"])}</p>')
    caption += [f'<p class="warning">{_text(warning)}</p>' for warning in row["warnings"]]
    standard = blank_row("")
    parts = {"screen text": str(row["text"] or "").rstrip(), "output": row["output"]}
    parts |= {
        name: json.dumps(value, ensure_ascii=False) for name, value in row.items() if name not in standard
    }
    caption += [
        f"<details><summary>{_text(name)}</summary><pre>{_text(part)}</pre></details>"
        for name, part in parts.items()
        if part
    ]
    kind = "" if row["error"] is None else ' class="failed"'
    return f"<figure{kind}>{picture}<figcaption>{''.join(caption)}</figcaption></figure>\n"


def _text(value: object) -> str:
    text = str(value)
    shown = text[:_MOST_CHARACTERS] + "…" * (len(text) > _MOST_CHARACTERS)
    return html.escape(
        "\n".join(line if line.isprintable() else zxplug.printable(line) for line in shown.split("\n"))
    )
