"""Taking a path of one's own choice through the kernels."""

import pytest

from ldpckit import Decoder
from ldpckit.kernels.paths import Paths, Route

PATHS = ("frames-in-lanes", "checks-in-lanes", "rotation")
ARITHMETICS = {
    "sum-product": {},
    "float32": {"check_rule": "min-sum", "scale": 0.75},
    "int16": {"check_rule": "min-sum", "scale": 0.75, "precision": "int16"},
    "int8": {"check_rule": "min-sum", "offset": 0.5, "precision": "int8"},
    "sum-product-int16": {"precision": "int16"},
    "sum-product-int8": {"precision": "int8"},
}


def force(monkeypatch, path, last_path=None, handover=0):
    def route(self, frames):
        if not {path, last_path or path} <= {*self.possible}:
            raise LookupError(path)
        return Route(path, last_path or path, handover)

    monkeypatch.setattr(Paths, "route", route)


def on_every_path(code, llr, call=None, **options):
    """{path: result}, for the paths that this code has under these options."""
    results = {}
    for path in PATHS:
        with pytest.MonkeyPatch.context() as patch:
            force(patch, path)
            try:
                results[path] = Decoder(code, threads=1, **options).decode(llr, **(call or {}))
            except LookupError as error:
                if error.args != (path,):
                    raise
    return results
