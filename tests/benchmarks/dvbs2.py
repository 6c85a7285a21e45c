"""DVB-S2 from symbols to bytes: the time outside the LDPC decoder, and the standard's table 13.

Run as `python -m tests.benchmarks.dvbs2`, or with `table` after it for the error counts. The exit
status is 1 if a target is missed.
"""

import statistics
import sys

import numpy as np

import ldpckit
from tests.benchmarks.timing import interleave

MOST_OUTSIDE = 0.4
OPTIONS = {"schedule": "block-layered", "max_iter": 50, "soft_output": False, "threads": 1}
BATCH, BATCHES = 8, 10
INT8_MARGIN_DB = 0.15
# Es/N0 in dB, from EN 302 307-1 table 13 as public programs quote it.
TABLE_13 = {
    "qpsk": {"1/4": -2.35, "1/3": -1.24, "1/2": 1.0, "3/5": 2.23, "3/4": 4.03, "4/5": 4.68}
    | {"8/9": 6.2, "9/10": 6.42},
    "8psk": {"2/3": 6.62, "3/4": 7.91, "8/9": 10.69, "9/10": 10.98},
    "16apsk": {"3/4": 10.21, "4/5": 11.03, "8/9": 12.89, "9/10": 13.13},
    "32apsk": {"4/5": 13.64, "5/6": 14.28, "9/10": 16.05},
}


def transmission(frame, esn0_db, count, rng):
    """Random bytes, their noisy symbols, and the noise's variance."""
    data = rng.integers(0, 256, (count, frame.k // 8), np.uint8)
    symbols = frame.modulation.modulate(frame.encode(np.unpackbits(data, axis=1)))
    variance = 10 ** (-esn0_db / 10)
    noise = rng.standard_normal((count, 2 * symbols.shape[1]), np.float32).view(np.complex64)
    return data, symbols + noise * (variance / 2) ** 0.5, variance


def to_bytes(decoder, symbols, variance):
    result = decoder.decode(decoder.code.modulation.demodulate(symbols, variance))
    return np.packbits(result.message, axis=1), result


def rivals(batches=BATCHES):
    """The whole path, and the bare LDPC code on LLRs that are in its own order already."""
    frame, rng = ldpckit.load_code("dvbs2-bb:64800:3/4:8psk"), np.random.default_rng(0)
    whole = ldpckit.Decoder(frame, precision="int8", **OPTIONS)
    bare = ldpckit.Decoder(ldpckit.load_code("dvbs2:64800:3/4"), precision="int8", **OPTIONS)
    sent = [transmission(frame, 8.9, BATCH, rng) for _ in range(batches)]
    order = np.argsort(frame.blocks[0].sent)
    llrs = [frame.modulation.demodulate(y, variance).take(order, 1) for _, y, variance in sent]
    for (data, *received), llr in zip(sent, llrs, strict=True):
        decoded, result = to_bytes(whole, *received)
        assert np.array_equal(decoded, data)
        assert np.array_equal(bare.decode(llr).iterations, result.iterations)

    def symbols_to_bytes():
        for _, *received in sent:
            to_bytes(whole, *received)

    def ldpc_alone():
        for llr in llrs:
            bare.decode(llr)

    def demapping():
        for _, *received in sent:
            frame.modulation.demodulate(*received)

    return {"symbols to bytes": symbols_to_bytes, "LDPC alone": ldpc_alone, "demapping": demapping}


def speed():
    seconds = interleave(rivals(), rounds=15)
    each = {name: statistics.median(times) / (BATCH * BATCHES) for name, times in seconds.items()}
    print(f"dvbs2-bb:64800:3/4:8psk at 8.9 dB, int8 sum-product, {ldpckit.kernel_info()['isa']}")
    for name, time in each.items():
        print(f"{name:18}{1e6 * time:7.0f} us a frame")
    whole = each["symbols to bytes"]
    outside = 1 - each["LDPC alone"] / whole
    print(f"{21600 / whole / 1e6:.1f} million symbols a second, {outside:.0%} outside the decoder")
    return outside <= MOST_OUTSIDE


def table():
    total = 0
    print("frames lost of 200, and mean iterations")
    for modulation, levels in TABLE_13.items():
        for rate, level in levels.items():
            frame = ldpckit.load_code(f"dvbs2-bb:64800:{rate}:{modulation}")
            line = f"{modulation:7}{rate:5}{level:6.2f} dB"
            for precision, margin in (("float32", 0), ("int8", INT8_MARGIN_DB)):
                decoder = ldpckit.Decoder(frame, precision=precision, **OPTIONS)
                rng, lost, iterations = np.random.default_rng(0), 0, 0
                for _ in range(5):
                    data, *received = transmission(frame, level + margin, 40, rng)
                    decoded, result = to_bytes(decoder, *received)
                    lost += ((decoded != data).any(axis=1) | ~result.converged).sum()
                    iterations += result.iterations.sum()
                line += f"   {precision} +{margin} dB: {lost:3} {iterations / 200:5.1f}"
                total += lost
            print(line, flush=True)
    return total == 0


if __name__ == "__main__":
    sys.exit(0 if (table if sys.argv[1:] == ["table"] else speed)() else 1)
