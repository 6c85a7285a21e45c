"""Encoding from one file or pipe to another, a batch at a time."""

import numpy as np

from ldpckit import progress
from ldpckit.code.concatenated import AnyCode
from ldpckit.formats.frames.reading import open_frames
from ldpckit.formats.frames.source import FrameFile
from ldpckit.formats.frames.writing import frame_writer
from ldpckit.link.modulation import Modulation, frame_symbols, symbol_count


def encode_file(
    code: AnyCode, modulation: Modulation | None, source: FrameFile, path: str, format: str | None
) -> None:
    """Write the codeword of each message, as bits or as symbols."""
    with (
        open_frames(source, code.k, what="message", bits=True) as messages,
        frame_writer(
            path,
            format,
            name="symbols" if modulation else "bits",
            width=symbol_count(modulation, code.n) if modulation else code.n,
            dtype=np.complex64 if modulation else np.uint8,
            like=messages,
        ) as write,
    ):
        for batch in messages:
            words = code.encode(batch)
            write(frame_symbols(modulation, words) if modulation else words)
            progress.report("Encoding", messages.count, messages.total)
