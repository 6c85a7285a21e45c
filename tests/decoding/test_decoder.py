import inspect
import pickle
import subprocess
import sys

import numpy as np
import pytest

from ldpckit import Code, Decoder, LdpcError, load_code
from tests.frames import assert_same, noisy_frames

CODE = load_code("ccsds:128:1/2")
SENT, LLR = noisy_frames(CODE, 3, 40)
INT8 = {"check_rule": "min-sum", "precision": "int8"}


def unaligned(array):
    moved = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    moved[:] = array
    return moved


@pytest.mark.parametrize(
    "form",
    [
        lambda a: np.repeat(a, 2, axis=1)[:, ::2],
        lambda a: a[::-1].copy()[::-1],
        lambda a: np.frombuffer(a.tobytes(), a.dtype).reshape(a.shape),
        lambda a: a.astype(np.float64),
        lambda a: a.astype(">f4"),
        np.asfortranarray,
        unaligned,
        np.ndarray.tolist,
    ],
)
def test_any_form_of_input_gives_the_same_result_and_is_left_alone(form):
    given = form(LLR)
    assert_same(Decoder(CODE).decode(given), Decoder(CODE).decode(LLR))
    np.testing.assert_array_equal(given, form(noisy_frames(CODE, 3, 40)[1]))


@pytest.mark.parametrize("leading", [(), (0,), (1,), (2, 0), (2, 4, 5)])
def test_leading_axes_are_kept(leading):
    llr = LLR[: int(np.prod(leading))].reshape(*leading, 128)
    result = Decoder(CODE).decode(llr)
    assert result.bits.shape == result.llr.shape == llr.shape
    assert result.message.shape == (*leading, 64)
    assert result.iterations.shape == result.converged.shape == leading
    assert (result.bits.dtype, result.converged.dtype) == (np.uint8, bool)


def test_no_iteration_gives_the_channel_s_decision():
    llr = np.vstack([LLR, 1 - 2.0 * SENT[:1]])
    result = Decoder(CODE, max_iter=0).decode(llr)
    np.testing.assert_array_equal(result.llr, llr)
    np.testing.assert_array_equal(result.bits, llr < 0)
    assert not result.iterations.any()
    assert result.converged.tolist() == [False] * 40 + [True]
    assert Decoder(CODE).decode(llr[-1]).iterations == 1


def test_soft_output_can_be_left_out():
    result = Decoder(CODE, soft_output=False).decode(LLR)
    assert result.llr is None
    np.testing.assert_array_equal(result.bits, Decoder(CODE).decode(LLR).bits)


def test_only_the_kernel_s_own_integers_count_as_quantised():
    units = np.rint(4 * LLR).clip(-127, 127)
    decoder = Decoder(CODE, **INT8)
    assert_same(decoder.decode(units.astype(np.int8)), decoder.decode(LLR))
    assert_same(decoder.decode(units.astype(np.int16)), decoder.decode(units))
    assert decoder.decode((LLR > 0).astype(np.int8)).bits.shape == LLR.shape


@pytest.mark.parametrize("options", [{}, INT8])
def test_punctured_repeated_and_shortened_bits(options):
    sent = [*range(127, 9, -1), 20, 21, 20]
    code = Code(CODE.H, sent=sent, shortened=[0, 1, 2])
    messages = np.random.default_rng(0).integers(0, 2, (30, code.k))
    noise = np.random.default_rng(1).integers(-14, 15, (30, code.n))
    units = (12 - 24 * code.encode(messages).astype(int) + noise).astype(np.int8)
    full = np.zeros((30, 128))
    np.add.at(full.T, sent, units.T / 4)
    full[:, :3] = np.inf
    result = Decoder(code, **options).decode(units if options else units / 4)
    np.testing.assert_array_equal(result.llr, Decoder(CODE, **options).decode(full).llr[:, sent])
    np.testing.assert_array_equal(result.message, messages)


def test_one_row_of_priors_serves_a_batch_of_syndromes():
    errors = np.eye(128, dtype=np.uint8).reshape(2, 64, 128)
    result = Decoder(CODE).decode(np.full(128, 3.0), syndrome=CODE.syndrome(errors))
    np.testing.assert_array_equal(result.bits, errors)


def test_a_code_without_checks_decodes():
    result = Decoder(Code(np.zeros((0, 3))), "vfap", osd=1).decode([[2.0, -1, 3], [0, 2, 2]])
    assert result.message.tolist() == [[0, 1, 0], [0, 0, 0]]
    assert result.converged.tolist() == [True, False]


def test_decoders_and_results_can_be_pickled():
    decoder = Decoder(CODE, "vfap")
    result = pickle.loads(pickle.dumps(decoder.decode(LLR)))
    assert_same(pickle.loads(pickle.dumps(decoder)).decode(LLR), result)
    np.testing.assert_array_equal(result.message, result.bits[:, :64])


def test_options_after_the_colon_win():
    decoder = Decoder(CODE, "urw:rho=0.5,max_iter=2,early_stop=false", rho=0.9, max_iter=9)
    assert set(decoder.weights) == {0.5}
    assert set(decoder.decode(LLR).iterations) == {2}


@pytest.mark.parametrize("algo", ["bp", "bp:check_rule=min-sum,precision=int8", "ensemble"])
@pytest.mark.parametrize("frames", [4, 40])
def test_nan_is_refused_with_its_place(algo, frames):
    llr = LLR[:frames].copy()
    llr[3, 127] = np.nan
    with pytest.raises(LdpcError, match="NaN in frame 3 at position 127"):
        Decoder(CODE, algo).decode(llr)


@pytest.mark.parametrize(
    ("llr", "syndrome", "cause"),
    [
        (LLR[:, :100], None, "length 100.*n = 128"),
        (LLR.T, None, "transpose"),
        (LLR.ravel(), None, "reshape"),
        (3.0, None, "single number"),
        (SENT, None, "bits, not LLRs"),
        (SENT.astype(float), None, "bits, not LLRs"),
        (SENT.astype(np.int8), None, "bits, not LLRs"),
        (SENT == 1, None, "bits, not LLRs"),
        (LLR * 1j, None, "complex"),
        ([[1.5] * 128, [2.5]], None, "one length"),
        ("frames.npy", None, "real numbers"),
        (LLR, np.zeros((40, 63)), "64 bits"),
        (LLR, np.zeros((39, 64)), "one for all"),
        (LLR, np.full(64, 2), "0 or 1"),
    ],
)
def test_bad_input_is_refused(llr, syndrome, cause):
    with pytest.raises(LdpcError, match=cause):
        Decoder(CODE).decode(llr, syndrome=syndrome)


@pytest.mark.parametrize(
    ("algo", "options", "cause"),
    [
        ("vfpa", {}, "Did you mean 'vfap'"),
        ("bp", {"maxiter": 3}, "Did you mean 'max_iter'"),
        ("urw:roh=1", {}, "Did you mean 'rho'"),
        ("bp:schedule=layerd", {}, "Did you mean 'layered'"),
        ("urw:rho=0,9", {}, "cannot read '9'"),
        ("urw:rho=1,rho=2", {}, "twice"),
        ("urw:rho=-1", {}, "rho must be a number"),
        ("urw:rho=nan", {}, "rho must be a number"),
        ("bp:max_iter=1.5", {}, "whole number"),
        ("bp:early_stop=no", {}, "true or false"),
        ("bp:threads=0", {}, "at least 1"),
        ("bp:precision=int8,offset=0.5", {}, "min-sum only"),
        ("bp:scale=0.75", {}, "min-sum only"),
        ("bp:step=0.5", {}, "fixed point only"),
        ("bp:osd=4", {}, "from 0 to 3"),
        ("urw:rho=4", INT8, "too large for int8"),
        ("bp", {"weights": [1, 1]}, "64 real numbers"),
        ("bp", {"weights": [np.inf] * 64}, "finite"),
        ("urw:rho=1", {"weights": [1] * 64}, "would do nothing"),
        (None, {}, "must be a name"),
    ],
)
def test_bad_options_are_refused(algo, options, cause):
    with pytest.raises(LdpcError, match=cause):
        Decoder(CODE, algo, **options)


CHURN = """
import gc, sys, numpy, ldpckit
def peak_memory():
    if sys.platform == "win32":
        return __import__("psutil").Process().memory_info().peak_wset
    import resource
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
peak_memory()  # What it imports is no leak.
code = ldpckit.load_code("ccsds:128:1/2")
llr = numpy.random.default_rng(0).normal(2, 2, (17, 128))
for count in (2000, 10_000):
    for i in range(count):
        decoder = ldpckit.Decoder(code, osd=None if i % 20 else 0, max_iter=1)
        decoder.decode(llr if i % 7 else llr[0])
    gc.collect()
    # Python's cache of methods keeps the names that NumPy makes anew for each call.
    (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
    print(sys.getallocatedblocks(), peak_memory())
"""


@pytest.mark.measures_memory
def test_making_and_dropping_decoders_leaks_nothing():
    printed = subprocess.check_output([sys.executable, "-c", CHURN], text=True)
    objects, memory, objects_later, memory_later = map(int, printed.split())
    assert objects_later - objects < 1000
    assert memory_later < 1.02 * memory


def test_the_signatures_in_help_are_short():
    for function in Decoder.__init__, Decoder.decode:
        assert len(str(inspect.signature(function))) < 120
