import pytest

from ldpckit.kernels.engine import Engine


@pytest.fixture(params=["frames-in-lanes", "checks-in-lanes"])
def each_path(request, monkeypatch):
    """Runs a test on both paths, whatever the size of its batches."""
    frame_by_frame = request.param == "checks-in-lanes"
    monkeypatch.setattr(Engine, "goes_frame_by_frame", lambda self, frames: frame_by_frame)
