import pytest


@pytest.fixture(autouse=True)
def _no_pip(monkeypatch):
    """Some of luxpy's functions install packages. They catch errors, so fail afterwards."""
    commands = []
    monkeypatch.setattr("subprocess.call", lambda command, **options: commands.append(command) or 1)
    yield
    assert commands == []
