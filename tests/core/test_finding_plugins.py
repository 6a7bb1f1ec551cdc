"""Installed plugins are found as `importlib.metadata` would find them."""

from importlib import metadata

from zxplug._assembly import sources

ENTRY_POINTS = """
[console_scripts]
not-a-plugin = other:main

  [zxplug]
# commented = out
plain=mine
with a space  =  mine.inner:Outer.Plugin [extra]

[zxplug.other]
nor-this = mine
"""


def test_entry_points_are_read_as_the_standard_library_reads_them(tmp_path, monkeypatch):
    copies = {
        "first/my_plugins-1.0.dist-info": ENTRY_POINTS,
        "first/old_style.egg-info": "[zxplug]\r\nold = old_style\r\n",
        "second/my_plugins-0.9.dist-info": "[zxplug]\nshadowed = mine\n",
    }
    for folder, text in copies.items():
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "entry_points.txt").write_bytes(text.encode())
    for folder in ("absent", "second", "first"):
        monkeypatch.syspath_prepend(tmp_path / folder)
    expected = {point.name: point.value.split()[0] for point in metadata.entry_points(group="zxplug")}
    assert {name: target for name, (target, _) in sources.installed().items()} == expected
    assert {"plain", "with a space", "old", "z80"} <= set(expected)
    assert (sources.is_built_in("zxplug_z80.core"), sources.is_built_in("mine")) == (True, False)
