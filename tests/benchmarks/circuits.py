"""The presets of ldpckit-stim against PyMatching and the BP+OSD of PyPI's `ldpc`.

    python -m tests.benchmarks.circuits            times, on a few shots
    python -m tests.benchmarks.circuits --errors   logical errors, on many

It needs the plugin, `ldpc` and `pymatching`. The bicycle code's circuits are those of
trmue/relay, in quantum/circuits.zip under LDPCKIT_REFERENCE_DATA.
"""

import os
import resource
import statistics
import sys
import time
import zipfile
from pathlib import Path

import ldpc
import numpy as np
import pymatching
import scipy.sparse
import stim
from ldpckit_stim import from_error_model, one_basis, sinter_decoders

from tests.benchmarks.timing import ratio

BATCH = 1024  # sinter's largest
ROUNDS = 4
SEED = 2026


def preset(name):
    def build(circuit):
        compiled = sinter_decoders()[name].compile_decoder_for_dem(
            dem=circuit.detector_error_model()
        )
        return lambda shots: compiled.decode_shots_bit_packed(bit_packed_detection_event_data=shots)

    return build


def matching(correlated):
    def build(circuit):
        dem = circuit.detector_error_model(decompose_errors=True)
        graph = pymatching.Matching.from_detector_error_model(dem, enable_correlations=correlated)
        return lambda shots: graph.decode_batch(
            shots,
            bit_packed_shots=True,
            bit_packed_predictions=True,
            enable_correlations=correlated,
        )

    return build


def bp_osd(circuit):
    model = from_error_model(circuit.detector_error_model())
    decoder = ldpc.BpOsdDecoder(
        scipy.sparse.csr_matrix(model.code.H, copy=True),
        error_channel=list(model.probabilities),
        max_iter=80,
        bp_method="minimum_sum",
        osd_method="osd_cs",
        osd_order=10,
    )

    def decode(shots):
        events = np.unpackbits(shots, 1, circuit.num_detectors, "little")
        flips = [model.observables @ decoder.decode(shot) % 2 for shot in events]
        return np.packbits(flips, 1, "little")

    return decode


def cases():
    """A name, the circuit, the shots for errors, and each decoder with its shots a timed round."""

    def ours(shots):
        return {name: (preset(name), shots) for name in sinter_decoders()}

    noises = ["after_clifford_depolarization", "after_reset_flip_probability"]
    noises += ["before_measure_flip_probability", "before_round_data_depolarization"]
    surface = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=5, rounds=5, **dict.fromkeys(noises, 0.005)
    )
    rivals = {"PyMatching": (matching(False), 8192), "correlated": (matching(True), 8192)}
    yield "surface code, d = 5, p = 0.005", surface, 200_000, rivals | ours(8192)
    if not (folder := os.environ.get("LDPCKIT_REFERENCE_DATA")):
        print("The bicycle code is skipped, since LDPCKIT_REFERENCE_DATA isn't set.")
        return
    with zipfile.ZipFile(Path(folder, "quantum", "circuits.zip")) as files:
        low, high = (stim.Circuit(files.read(f"bb144_Z_0.00{p}.stim").decode()) for p in (3, 4))
    name = "[[144, 12, 12]]"
    yield f"{name}, p = 0.004", one_basis(high), 30_000, {"ldpc": (bp_osd, 50)} | ours(BATCH)
    yield f"{name}, p = 0.003", one_basis(low), 200_000, ours(BATCH)
    yield f"{name}, p = 0.004, both bases", high, 2_000, ours(32)


def run(decode, events, flips):
    """The logical errors, and the processor's seconds a shot."""
    start = time.thread_time()
    predicted = np.vstack([decode(events[i : i + BATCH]) for i in range(0, len(events), BATCH)])
    return (predicted != flips).any(axis=1).sum(), (time.thread_time() - start) / len(events)


def count_errors(sample, shots, decoders):
    events, flips = sample(shots)
    for name, (decode, _) in decoders.items():
        if name != "ldpc":  # It would take hours.
            errors, seconds = run(decode, events, flips)
            print(f"  {name:14}{errors:6} in {shots:,}{1e3 * seconds:10.3g} ms a shot", flush=True)


def take_times(sample, decoders):
    seconds = {name: [] for name in decoders}
    for _ in range(ROUNDS):
        for name, (decode, shots) in decoders.items():
            seconds[name].append(run(decode, *sample(shots))[1])
    first = next(iter(seconds))
    for name, taken in seconds.items():
        print(
            f"  {name:14}{1e3 * statistics.mean(taken):8.3g} ms a shot"
            f"   {first}'s time over it {ratio(seconds[first], taken)}",
            flush=True,
        )


def main():
    for title, circuit, shots, builders in cases():
        print(title)
        sampler = circuit.compile_detector_sampler(seed=SEED)
        decoders = {name: (build(circuit), few) for name, (build, few) in builders.items()}

        def sample(count, sampler=sampler):
            return sampler.sample(count, separate_observables=True, bit_packed=True)

        if "--errors" in sys.argv:
            count_errors(sample, shots, decoders)
        else:
            take_times(sample, decoders)
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB")


if __name__ == "__main__":
    main()
