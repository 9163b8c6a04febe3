import pytest
import streamlit as st


@pytest.fixture
def downloads(monkeypatch):
    offered = {}
    monkeypatch.setattr(st, "download_button", lambda label, data, *_, **__: offered.__setitem__(label, data))
    return offered
