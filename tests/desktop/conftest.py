import pytest


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """The window keeps choices and quick saves in the user's folders: give each test its own."""
    for kind in ("config", "data"):
        monkeypatch.setenv(f"XDG_{kind.upper()}_HOME", str(tmp_path / kind))
        monkeypatch.setattr(
            f"platformdirs.user_{kind}_path", lambda name, kind=kind, **_: tmp_path / kind / name
        )
    return tmp_path
