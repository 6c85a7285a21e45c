import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from ldpckit_stim import SinterDecoder, from_error_model

from ldpckit import LdpcError


def distribution(columns, probabilities, size):
    """The probability of each pattern of flips, where a pattern is a whole number."""
    patterns = np.arange(1 << size)
    chances = (patterns == 0).astype(float)
    for column, p in zip(columns, probabilities, strict=True):
        chances = (1 - p) * chances + p * chances[patterns ^ column]
    return chances


def predict(text, shots, **options):
    dem = stim.DetectorErrorModel(text)
    packed = np.packbits(np.array(shots, np.uint8), axis=1, bitorder="little")
    decoder = SinterDecoder(**options).compile_decoder_for_dem(dem=dem)
    predicted = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=packed)
    assert predicted.dtype == np.uint8
    assert predicted.shape == (len(shots), -(-dem.num_observables // 8))
    return np.unpackbits(predicted, 1, dem.num_observables, "little").tolist()


TARGETS = ["D0", "D1", "D2", "L0", "L1"]
parts = st.lists(st.lists(st.sampled_from(TARGETS), min_size=1, max_size=4), max_size=3)


@given(st.lists(st.tuples(st.sampled_from([0, 0.5, 1]) | st.floats(0, 1), parts), max_size=12))
def test_the_columns_give_each_outcome_the_model_s_probability(errors):
    lines = [f"error({p}) {' ^ '.join(map(' '.join, parts))}" for p, parts in errors]
    dem = stim.DetectorErrorModel("\n".join([*lines, "detector D2", "logical_observable L1"]))
    written = [
        sum((sum(part.count(name) for part in parts) % 2) << i for i, name in enumerate(TARGETS))
        for _, parts in errors
    ]
    model = from_error_model(dem)
    columns = (1 << np.arange(5)) @ np.vstack([model.code.H.toarray(), model.observables.toarray()])
    assert len(set(columns)) == len(columns)
    np.testing.assert_allclose(
        distribution(columns, model.probabilities, 5),
        distribution(written, [p for p, _ in errors], 5),
        atol=1e-12,
    )


def test_loops_and_shifts_are_followed():
    text = """
        repeat 2 {
            repeat 2 {
                error[a tag](0.1) D0 D1
                shift_detectors(0, 1) 1
            }
            error(0.2) D0 L1
        }
        detector(3, 4) D1
    """
    model = from_error_model(stim.DetectorErrorModel(text))
    rows = [np.flatnonzero(column).tolist() for column in model.code.H.toarray().T]
    assert rows == [[0, 1], [1, 2], [2], [2, 3], [3, 4], [4]]
    assert model.code.H.shape[0] == 6
    assert model.probabilities.tolist() == [0.1, 0.1, 0.2] * 2
    assert model.observables.toarray().tolist() == [[0] * 6, [0, 0, 1] * 2]


def test_a_circuit_s_model_predicts_how_often_each_detector_fires(generated):
    circuit = generated(rounds=12, p=0.01)
    dem = circuit.detector_error_model(decompose_errors=True)
    assert "repeat" in str(dem)
    assert "^" in str(dem)
    model = from_error_model(dem)
    touched = np.vstack([model.code.H.toarray(), model.observables.toarray()])
    expected = (1 - np.prod(1 - 2 * touched * model.probabilities, axis=1)) / 2
    shots = circuit.compile_detector_sampler(seed=1).sample(100_000, append_observables=True)
    np.testing.assert_allclose(shots.mean(axis=0), expected, atol=0.007)


@pytest.mark.parametrize("algo", ["restarts", "bp:osd=1", "ensemble:osd=1"])
@pytest.mark.parametrize(
    ("text", "shots", "expected"),
    [
        ("", [[], []], [[], []]),
        ("detector D1\nlogical_observable L0", [[0, 0], [1, 0]], [[0], [0]]),
        ("error(0.1) D0", [[0], [1]], [[], []]),
        ("error(0.1) L0\nerror(0.9) L1\nerror(1) L2", [[]], [[0, 1, 1]]),
        ("error(0.5) L1\nerror(0.1) D0 L0", [[0], [1]], [[0, 0], [1, 0]]),
        ("error(0) D0 L0\nerror(1e-300) D0", [[1]], [[0]]),
        ("error(1) D0 L0\nerror(0.01) D0", [[1], [0]], [[1], [1]]),
        ("error(1) D0 L0\nerror(1) D0 L0\nerror(0.01) D0", [[1], [0]], [[0], [0]]),
        ("error(0.9) D0 L0\nerror(0.2) D0", [[1], [0]], [[1], [1]]),
        ("error(0.5) D0 D1\nerror(0.1) D1 L0", [[1, 1], [1, 0]], [[0], [1]]),
        ("error(0.1) D0 L0\nerror(0.1) D0 L0\nerror(0.15) D0", [[1]], [[1]]),
        ("error(0.1) D0 L0 ^ D1 L0\nerror(0.01) D0 L0\nerror(0.01) D1", [[1, 1]], [[0]]),
        ("error(0.1) D8 L9\nerror(0.1) D1 L2", [np.eye(9)[8]], [np.eye(10)[9].tolist()]),
    ],
)
def test_odd_models_get_the_likeliest_prediction(text, shots, expected, algo):
    assert predict(text, shots, algo=algo) == expected


def test_a_circuit_in_place_of_its_model_is_refused(generated):
    with pytest.raises(LdpcError, match="detector_error_model"):
        from_error_model(generated())


def test_the_probabilities_keep_their_earlier_name():
    model = from_error_model(stim.DetectorErrorModel("error(0.2) D0\nerror(0.5) D1"))
    assert model.probabilities.tolist() == model.priors.tolist() == [0.2, 0.5]
    np.testing.assert_allclose(model.llr, [np.log(4), 0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("error(0.1) D999999999999", "1,000,000,000,000 detectors"),
        ("detector D2000000", "2,000,001 detectors"),
        ("error(0.1) D0 L4000000000", "4,000,000,001 observables"),
        ("repeat 1000000000000 {\nerror(0.1) D0\n}", "unrolled"),
        ("repeat 1000000000000 {\n}", "unrolled"),
        ("repeat 10000 {\n" * 5 + "error(0.1) D0\n" + "}\n" * 5, "unrolled"),
        (f"repeat 32 {{\nshift_detectors {2**59}\n}}\nerror(0.1) D0", "unrolled"),
    ],
)
def test_a_model_that_is_too_large_is_refused_at_once(text, cause):
    with pytest.raises(LdpcError, match=cause):
        from_error_model(stim.DetectorErrorModel(text))
