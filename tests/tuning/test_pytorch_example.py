"""The one example of the manual that tests/test_docs.py only shows."""

import re
from pathlib import Path

import numpy as np
import pytest

from ldpckit import Decoder
from tests.frames import noisy_frames

PAGE = Path(__file__).parents[2] / "docs/guides/train-weights.md"


def test_the_trained_model_decodes_here_as_it_does_there(tmp_path, monkeypatch):
    torch = pytest.importorskip("torch", reason="PyTorch is too large to be a test dependency")
    monkeypatch.chdir(tmp_path)
    (example,) = re.findall(r"^```py\n(.*?)^```$", PAGE.read_text("utf-8"), re.M | re.S)
    exec(example, names := {})
    code = names["code"]
    trained = Decoder(code, "tuned:file=trained.json", max_iter=5, early_stop=False)
    # So noisy that no message reaches the model's clip.
    _, llr = noisy_frames(code, 0, 200, 0)
    theirs = names["beliefs"](torch.tensor(llr)).detach().numpy()
    assert np.abs(trained.decode(llr).llr - theirs).max() < 1e-4

    sent, llr = noisy_frames(code, 6, 100_000, 1)
    errors = [(it.decode(llr).bits != sent).sum() for it in (trained, Decoder(code, max_iter=5))]
    assert errors[0] < 0.5 * errors[1]
