"""Time `ldpckit reproduce`, and put its figures into the docs, and print its table of claims.

python -m tests.benchmarks.paper [options of ldpckit reproduce]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def main():
    from PIL import Image

    with tempfile.TemporaryDirectory() as name:
        parser = argparse.ArgumentParser(description=__doc__)
        parser.add_argument("--out", type=Path, default=Path(name), help="a folder to keep")
        own, others = parser.parse_known_args()
        folder = own.out
        start = time.perf_counter()
        command = [sys.executable, "-m", "ldpckit", "reproduce", "--out", folder, *others]
        subprocess.run(command, check=True)
        print(f"ldpckit reproduce took {time.perf_counter() - start:.0f} s")
        for figure in folder.glob("*.png"):
            # A palette makes the file a third of the size.
            small = Image.open(figure).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
            small.save(DOCS / "figures" / f"paper-{figure.name}", optimize=True)
        print((folder / "claims.md").read_text("utf-8"))
    print("Renewed the figures. Check that docs/evidence/paper.md agrees with these verdicts.")


if __name__ == "__main__":
    main()
