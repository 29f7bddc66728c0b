import pytest

from tiespread.aging import messages, threshold


@pytest.fixture
def unrefused(monkeypatch):
    """Let a test hold the equations to their own truth, on networks where users are refused."""
    for module in (messages, threshold):
        monkeypatch.setattr(module, "refuse_for", lambda *_, **__: None)
