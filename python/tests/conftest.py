import pytest


@pytest.fixture(autouse=True)
def private_ledger(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("SKETCHPROOF_CONFIG", str(tmp_path_factory.mktemp("config")))
