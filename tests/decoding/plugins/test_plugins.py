import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ldpckit
from ldpckit import Code, Decoder, DecodeResult, LdpcError, load_code
from ldpckit.decoding.config import resolve
from tests.frames import assert_same, noisy_frames
from tests.simulation.running import install_plugin

CODE = load_code("ccsds:128:1/2")
_, LLR = noisy_frames(CODE, 3, 20)


def flat(code, *, scale=0.8):
    return np.full(len(code.check_degrees), scale)


class Threshold:
    def __init__(self, code, *, level=0.0):
        self.level = level

    def decode(self, llr):
        assert (llr.ndim, llr.dtype, llr.shape[1]) == (2, np.float32, 128)
        llr -= self.level
        return DecodeResult(bits=llr < 0, iterations=0, converged=np.zeros(len(llr)))


def test_a_rule_s_own_option_wins_over_the_decoder_s(register):
    register(rules={"flat": flat})
    result = Decoder(CODE, "flat", scale=0.6, schedule="layered").decode(LLR)
    assert_same(result, Decoder(CODE, "urw:rho=0.6", schedule="layered").decode(LLR))


def test_a_plugin_decoder_is_wrapped(register):
    register(decoders={"threshold": Threshold})
    code = Code(CODE.H, sent=range(2, 128))
    llr = LLR[:, 2:].reshape(4, 5, 126)
    decoder = Decoder(code, "threshold:level=1", threads=2, soft_output=False)
    result = decoder.decode(llr)
    assert decoder.weights is None
    assert result.iterations.shape == (4, 5)
    np.testing.assert_array_equal(result.bits, llr < 1)
    np.testing.assert_array_equal(result.message[..., 2:], result.bits[..., :62])
    with pytest.raises(LdpcError, match="doesn't take a syndrome"):
        decoder.decode(llr, syndrome=np.zeros(64))
    with pytest.raises(LdpcError, match="max_iter"):
        Decoder(code, "threshold", max_iter=5)


def test_a_plugin_decoder_gets_one_call_at_a_time(register):
    inside, seen = [], []

    class Slow(Threshold):
        def decode(self, llr):
            inside.append(1)
            time.sleep(0.005)
            seen.append(len(inside))
            inside.pop()
            return super().decode(llr)

    register(decoders={"slow": Slow})
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(Decoder(CODE, "slow").decode, LLR))
    assert seen == [1] * 20


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (lambda code: [1, 1], "64 real numbers"),
        (lambda code: None, "64 real numbers"),
        (lambda code: -np.ones(64), "not negative"),
        (lambda code: np.full(64, np.nan), "NaN"),
        (lambda code: 1 / 0, "ZeroDivisionError"),
        (lambda code, *, needed: None, "mine:needed=VALUE"),
    ],
)
def test_a_faulty_rule_is_named(register, rule, cause):
    register(rules={"mine": rule})
    with pytest.raises(LdpcError, match=f"rule 'mine' of Notebook.*{cause}"):
        Decoder(CODE, "mine")


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda llr: llr < 0, "must return an ldpckit.DecodeResult"),
        (lambda llr: DecodeResult(bits=llr, iterations=0, converged=0), "other than 0 and 1"),
        (lambda llr: DecodeResult(bits=llr.T < 0, iterations=0, converged=0), "bits of shape"),
        (lambda llr: {}["x"], "KeyError"),
    ],
)
def test_a_faulty_decoder_is_named(register, answer, cause):
    register(decoders={"mine": lambda code: type("D", (), {"decode": staticmethod(answer)})})
    with pytest.raises(LdpcError, match=f"decoder 'mine'.*{cause}"):
        Decoder(CODE, "mine").decode(LLR)


def test_a_built_in_name_is_never_replaced(register):
    with pytest.warns(UserWarning, match="'bp' is taken twice, by ldpckit and then by Notebook"):
        register(rules={"bp": flat})
    assert set(Decoder(CODE).weights) == {1}


def test_a_plugin_may_import_its_annotations_for_the_type_checker_alone(register):
    class Typed(Threshold):
        def decode(self, llr, syndrome=None):
            return super().decode(llr)

    def rule(code, *, scale=0.5):
        return flat(code, scale=scale)

    def annotate(format):
        if format > 2:
            raise NotImplementedError
        return {"code": OnlyForTheTypeChecker}  # noqa: F821

    # From Python 3.14 on, this is what an annotation without quotes compiles to.
    rule.__annotate__ = Typed.decode.__annotate__ = annotate
    register(rules={"rule": rule}, decoders={"typed": Typed})
    assert set(Decoder(CODE, "rule:scale=0.7").weights) == {0.7}
    assert Decoder(CODE, "typed").decode(LLR).bits.shape == LLR.shape


def test_what_is_no_plugin_is_refused(register):
    with pytest.raises(LdpcError, match="hookimpl"):
        ldpckit.register(np)
    with pytest.raises(LdpcError, match="without a colon"):
        register(rules={"a:b": flat})


def test_faulty_installed_plugins_hurt_only_themselves(tmp_path):
    hook = "import ldpckit\n@ldpckit.hookimpl\ndef ldpckit_reweighting_rules(): "
    packages = {
        "aardvark": hook + "return dict.fromkeys(['bp', 'half'], lambda code: [0.5] * 250)",
        "broken": "import not_installed",
        "quitter": "raise SystemExit",
        "raiser": hook + "raise KeyError('oops')",
        "twin": hook + "return {'half': lambda code: None}",
    }
    for name, source in packages.items():
        (tmp_path / f"{name}.py").write_text(source)
        (info := tmp_path / f"{name}-1.dist-info").mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[ldpckit]\n{name} = {name}\n")
    program = (
        "from ldpckit import *; code = load_code('peg500-regular');"
        "print(Decoder(code, 'bp').weights[0], Decoder(code, 'half').weights[0])"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(
        [sys.executable, "-c", program], env=environment, capture_output=True, text=True
    )
    assert run.stdout == "1.0 0.5\n"
    for words in (
        "of broken",
        "not_installed",
        "of quitter",
        "oops",
        "by ldpckit and then by aardvark",
        "by aardvark and then by twin",
    ):
        assert words in run.stderr


HALF = "@ldpckit.hookimpl\ndef ldpckit_reweighting_rules(): return {'half': lambda c: [0.5] * 3}\n"
BUILD = "ldpckit.Decoder(ldpckit.load_code('bch:7:4'), {!r})\n"


def weight_of_half(folder, first="pass"):
    program = f"{first}; import ldpckit; print({BUILD.format('half').strip()}.weights[0])"
    environment = os.environ | {"PYTHONPATH": str(folder)}
    run = subprocess.run(
        [sys.executable, "-c", program], env=environment, capture_output=True, text=True
    )
    return run.stdout, run.stderr


@pytest.mark.parametrize("source", [BUILD.format("bp") + HALF, HALF + BUILD.format("half")])
def test_a_plugin_may_build_a_decoder_while_the_user_imports_it(tmp_path, source):
    install_plugin(tmp_path, "eager", "import ldpckit\n" + source)
    assert weight_of_half(tmp_path, first="import eager") == ("0.5\n", "")


def test_a_damaged_package_hurts_no_decoder(tmp_path):
    install_plugin(tmp_path, "nameless", "import ldpckit\n" + HALF)
    (tmp_path / "nameless-1.0.dist-info/METADATA").unlink()
    install_plugin(tmp_path, "garbled", "")
    (tmp_path / "garbled-1.0.dist-info/entry_points.txt").write_text("[ldpckit]\nno equals sign")
    out, err = weight_of_half(tmp_path)
    assert (out, "entry points of garbled" in err, "nameless" in err) == ("0.5\n", True, False)


def test_a_hook_that_forgets_its_return_is_named(register):
    class Forgetful:
        @ldpckit.hookimpl
        def ldpckit_decoders(self):
            self.table = {"threshold": Threshold}

    with pytest.warns(UserWarning, match="ldpckit_decoders of Forgetful returned nothing"):
        ldpckit.register(Forgetful())


def test_none_after_a_colon_turns_an_option_off_unless_it_may_be_a_choice(register):
    assert resolve(CODE, "bp:osd=none", {"osd": 2}).options == resolve(CODE, "bp", {}).options
    assert resolve(CODE, "ensemble:osd=None", {"osd": 2}).own_options == {"osd": None}
    register(decoders={"mine": lambda code, *, mode="fast", file=None, order=2: None})
    given = resolve(CODE, "mine:mode=none,file='none',order=none", {}).own_options
    assert given == {"mode": "none", "file": "none", "order": None}


def test_no_frames_give_no_beliefs_rather_than_none():
    llr = Decoder(CODE, "ensemble").decode(LLR[:0]).llr
    assert (llr.shape, llr.dtype) == ((0, 128), np.float32)
    assert Decoder(CODE, "ensemble", soft_output=False).decode(LLR[:0]).llr is None


def test_min_sum_is_short_for_bp_with_that_check_rule():
    short, long = Decoder(CODE, "min-sum:offset=0.5", max_iter=9), "bp:check_rule=min-sum"
    assert_same(short.decode(LLR), Decoder(CODE, long, offset=0.5, max_iter=9).decode(LLR))
    with pytest.raises(LdpcError, match="short for bp:check_rule=min-sum"):
        Decoder(CODE, "min-sum:check_rule=sum-product")


@pytest.mark.filterwarnings("error")
def test_a_plugin_named_min_sum_stays_its_own(register):
    register(rules={"min-sum": flat})
    own = Decoder(CODE, weights=flat(CODE, scale=0.7))
    assert_same(Decoder(CODE, "min-sum:scale=0.7").decode(LLR), own.decode(LLR))


@pytest.mark.parametrize(
    ("algo", "options", "shown"),
    [
        ("bp:max_iter=60", {}, "bp"),
        ("urw:rho=0.9", {"osd": 0, "damping": 0.5}, "urw:rho=0.9,osd=0,damping=0.5"),
        ("min-sum", {"precision": "int8"}, "bp:check_rule=min-sum,precision=int8"),
        ("ensemble:retries=2", {}, "ensemble:retries=2"),
        ("bp", {"weights": [0.5] * 64}, "bp:weights=..."),
    ],
)
def test_a_decoder_s_repr_has_its_options(algo, options, shown):
    assert repr(Decoder(CODE, algo, **options)) == f"<Decoder: {shown} for {CODE!r}>"
