import pytest


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """The window keeps choices and quick saves in the user's folders: give each test its own."""
    home = tmp_path_factory.mktemp("home")
    for kind in ("config", "data"):
        monkeypatch.setenv(f"XDG_{kind.upper()}_HOME", str(home / kind))
        monkeypatch.setattr(f"platformdirs.user_{kind}_path", lambda name, kind=kind, **_: home / kind / name)
    return home
