import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pymatching
import pytest
import scipy.sparse as sp
import sinter
import stim
from ldpckit_stim import SinterDecoder, decoder, from_error_model, one_basis, sinter_decoders

from ldpckit import LdpcError

# The script `sinter` may belong to another environment.
SINTER = [sys.executable, "-c", "from sinter._command._main import main; main()"]


def sampled(circuit, shots):
    sampler = circuit.compile_detector_sampler(seed=1)
    return sampler.sample(shots, separate_observables=True, bit_packed=True)


def predictions(chosen, circuit, events):
    compiled = chosen.compile_decoder_for_dem(dem=circuit.detector_error_model())
    return compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events)


def test_it_makes_far_fewer_errors_than_matching(generated):
    circuit = generated(distance=5, rounds=5, p=0.007)
    events, flips = sampled(circuit, 8000)
    matching = pymatching.Matching(circuit.detector_error_model(decompose_errors=True))
    matched = matching.decode_batch(events, bit_packed_shots=True, bit_packed_predictions=True)
    for preset in sinter_decoders().values():
        assert (predictions(preset, circuit, events) != flips).sum() < 0.8 * (
            matched != flips
        ).sum()


@pytest.mark.parametrize("preset", sinter_decoders())
def test_every_pair_of_faults_is_corrected_at_distance_five(generated, preset):
    circuit = generated("repetition_code:memory", distance=5, rounds=2, p=0.001)
    dem = circuit.detector_error_model()
    single = np.eye(dem.num_errors, dtype=bool)
    pairs = (single[:, None] | single).reshape(-1, dem.num_errors)
    events, flips, _ = dem.compile_sampler().sample(
        len(pairs), bit_packed=True, recorded_errors_to_replay=pairs
    )
    assert flips.any()
    np.testing.assert_array_equal(predictions(sinter_decoders()[preset], circuit, events), flips)


def test_no_two_faults_that_share_a_detector_defeat_the_surface_code(generated):
    circuit = generated(distance=5, rounds=3, p=1e-4)
    model = from_error_model(circuit.detector_error_model())
    H = model.code.H.astype(int)
    first, second = sp.triu(H.T @ H, 1).nonzero()
    assert len(first) == 46_876
    events, flips = (
        np.packbits(table[first] ^ table[second], 1, "little")
        for table in (model.code.H.T.toarray(), model.observables.T.toarray())
    )
    distinct, which = np.unique(events, axis=0, return_inverse=True)
    predicted = predictions(sinter_decoders()["ldpckit"], circuit, distinct)[which.ravel()]
    np.testing.assert_array_equal(predicted, flips)


def test_pieces_and_strides_change_nothing(generated, monkeypatch):
    circuit = generated(p=0.02)
    events, _ = sampled(circuit, 100)
    whole = predictions(SinterDecoder(), circuit, events)
    assert whole.any()
    monkeypatch.setattr(decoder, "_PIECE", 1)
    np.testing.assert_array_equal(predictions(SinterDecoder(), circuit, events[::-2]), whole[::-2])
    assert predictions(SinterDecoder(), circuit, events[:0]).shape == (0, 1)


def test_shots_that_are_not_packed_are_refused(generated):
    circuit = generated()
    with pytest.raises(LdpcError, match="bit_packed=True"):
        predictions(SinterDecoder(), circuit, circuit.compile_detector_sampler().sample(3))


@pytest.mark.parametrize(
    ("algo", "options", "words"),
    [
        ("restart", {}, "Did you mean 'restarts'"),
        ("restarts", {"serches": 3}, "Did you mean 'searches'"),
        ("restarts:searches=0", {}, "searches must be"),
        ("bp:schedule=layerd", {}, "Did you mean 'layered'"),
        ("near-ml", {"osd": 1}, "osd"),
        (None, {}, "None"),
    ],
)
def test_a_wrong_name_or_option_is_refused_at_once(algo, options, words):
    with pytest.raises(LdpcError, match=words):
        SinterDecoder(algo, **options)


def test_options_that_fit_only_the_circuit_are_taken(generated):
    circuit = generated(p=0.02)
    events, _ = sampled(circuit, 20)
    weighted = SinterDecoder("urw", weights=np.ones(circuit.num_detectors))
    expected = predictions(SinterDecoder("bp"), circuit, events)
    np.testing.assert_array_equal(predictions(weighted, circuit, events), expected)


def test_sinter_s_own_prediction_takes_it():
    dem = stim.DetectorErrorModel("error(0.1) D0 L1\nerror(0.1) D0 D1 L0")
    predicted = sinter.predict_observables(
        dem=dem,
        dets=np.array([[1, 0], [0, 1]], bool),
        decoder="ldpckit",
        custom_decoders=sinter_decoders(),
    )
    assert predicted.tolist() == [[0, 1], [1, 1]]


def test_two_workers_collect_on_a_bicycle_code(bicycle):
    tasks = [sinter.Task(circuit=circuit) for circuit in (bicycle, one_basis(bicycle))]
    stats = sinter.collect(
        num_workers=2,
        tasks=tasks,
        decoders=["ldpckit-fast"],
        custom_decoders=sinter_decoders(),
        max_shots=300,
    )
    # About 1 shot in 100 fails, and nearly all would without a decoder.
    assert [(s.shots, s.errors < 20) for s in stats] == [(300, True)] * 2


def test_the_readme_leads_from_a_circuit_to_a_plot(tmp_path):
    readme = (Path(__file__).parents[1] / "README.md").read_text()
    for kind, text in re.findall(r"^```(python|sh)\n(.*?)^```$", readme, re.M | re.S):
        if kind == "python":
            (tmp_path / "example.py").write_text(text)
            command = [sys.executable, "example.py"]
        else:
            command = list(SINTER)
            for word in shlex.split(text.replace("\\\n", ""))[1:]:
                command += sorted(path.name for path in tmp_path.glob(word)) or [word]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert run.returncode == 0, text + run.stderr
    stats = sinter.read_stats_from_csv_files(tmp_path / "stats.csv")
    assert sorted(s.decoder for s in stats) == ["ldpckit"] * 4 + ["ldpckit-fast"] * 4
    assert all(s.shots == 2000 and s.errors < 150 for s in stats)
    assert (tmp_path / "errors.png").read_bytes().startswith(b"\x89PNG")
