"""The errors and the time of the preset `ldpckit` of ldpckit-stim, on fixed shots.

    python tests/benchmarks/stim_preset.py [SHARE_OF_THE_SHOTS]

It imports nothing from the tests, so another installation's Python can run it, to compare releases.
The bicycle codes' circuits are in quantum/circuits.zip under LDPCKIT_REFERENCE_DATA.
"""

import os
import sys
import time
import zipfile
from pathlib import Path

import numpy as np
import stim
from ldpckit_stim import one_basis, sinter_decoders

BATCH = 1024  # sinter's largest
NOISES = [
    "after_clifford_depolarization",
    "after_reset_flip_probability",
    "before_measure_flip_probability",
    "before_round_data_depolarization",
]


def cases():
    for rounds, p, shots in [(3, 1e-4, 200_000), (3, 1e-3, 100_000), (5, 5e-3, 20_000)]:
        circuit = stim.Circuit.generated(
            "surface_code:rotated_memory_z", distance=5, rounds=rounds, **dict.fromkeys(NOISES, p)
        )
        yield f"surface code, d = 5, {rounds} rounds, p = {p}", circuit, shots
    if folder := os.environ.get("LDPCKIT_REFERENCE_DATA"):
        with zipfile.ZipFile(Path(folder, "quantum", "circuits.zip")) as files:
            for name, shots in [("bb72_Z_0.003", 10_000), ("bb144_Z_0.003", 2048)]:
                yield name, one_basis(stim.Circuit(files.read(f"{name}.stim").decode())), shots


def main(share=1.0):
    for title, circuit, shots in cases():
        decoder = sinter_decoders()["ldpckit"].compile_decoder_for_dem(
            dem=circuit.detector_error_model(decompose_errors=title.startswith("surface"))
        )
        events, flips = circuit.compile_detector_sampler(seed=2026).sample(
            max(1, round(shots * float(share))), separate_observables=True, bit_packed=True
        )
        start = time.thread_time()
        predicted = [
            decoder.decode_shots_bit_packed(bit_packed_detection_event_data=events[i : i + BATCH])
            for i in range(0, len(events), BATCH)
        ]
        seconds = time.thread_time() - start
        errors = (np.vstack(predicted) != flips).any(axis=1).sum()
        print(f"{title:44}{errors:5} in {len(flips):7,}{1e6 * seconds / len(flips):8.1f} µs a shot")


if __name__ == "__main__":
    main(*sys.argv[1:])
