"""Valid HDF5 and xlsx containers with odd contents, which mutating a file's bytes seldom reaches.

Each function builds a file from the fuzzer's bytes, and gives it with the matrix that it must be
read as, if it is read at all. That is None where the contents were damaged.
"""

import re
import zlib

import numpy as np
from scipy import sparse

from tests.formats.matrices import styles
from tests.formats.matrices.test_matrices import HAMMING

TYPES = ["f8", ">f4", "u1", "?", ">i2", "u8", "f2", "c8", "S2", [("real", "f8"), ("imag", "f8")]]
CLASSES = [b"double", b"logical", b"char", b"cell", b"\xff", "double", 3, [1, 2], np.empty(0)]
SIZES = [0, 1, 3, 7, -1, 2**31, 2**63, 2.5, np.nan, b"3", [3, 3], np.empty(0)]
CELLS = [None, True, 2, -1, 0.5, 1e300, "", "1", "1,2", "1 0", "x", "#", "=1", "#N/A", "∞", "[1"]
XML = ["", '"', "<", "<f>1</f>", "<v>1</v>", "<c/>", "<row/>", "A1", "XFD9", "-1", "99999999999"]
XML += ["s", "b", "e", "d", "str", "inlineStr", "nan", "1e999", "&amp;"]


def hdf5(source):
    pick, number = source.PickValueInList, source.ConsumeIntInRange
    is_damaged = False

    def seldom():
        nonlocal is_damaged
        is_damaged |= (answer := number(0, 7) == 7)
        return answer

    def store(group, name, values):
        values = values.astype(pick(TYPES))
        if seldom():
            values = np.resize(values, [number(0, 9) for _ in range(number(0, 3))])
        if not (values.size and values.ndim and number(0, 3)):
            return group.create_dataset(name, data=values)
        layout = {
            "chunks": tuple(number(1, 9) for _ in values.shape),
            "maxshape": (None,) * values.ndim,
            "compression": pick([None, "gzip", "gzip", "lzf"]),
            "shuffle": source.ConsumeBool(),
            "fletcher32": source.ConsumeBool(),
        }
        dataset = group.create_dataset(name, values.shape, values.dtype, **layout)
        if seldom():
            whole = group.create_dataset(f"#{name}", data=values, **layout)
            corner = (0,) * values.ndim
            old, new = whole.id.read_direct_chunk(corner)[1], source.ConsumeBytes(number(0, 40))
            chunk = pick([new, zlib.compress(new), old[: len(new)], old + new]) or b"\0"
            dataset.id.write_direct_chunk(corner, chunk, number(0, 7))
            return dataset
        dataset[...] = values
        if seldom():
            dataset.resize([pick([0, 1, 50, 2000, 10**7]) for _ in values.shape])
        return dataset

    def fill(root):
        if source.ConsumeBool():
            item = store(root, "H", HAMMING.T)
        else:
            item, H = root.create_group("H"), sparse.csc_array(HAMMING)
            item.attrs["MATLAB_sparse"] = pick(SIZES) if seldom() else 3
            for name, values in {"data": H.data, "ir": H.indices, "jc": H.indptr}.items():
                if seldom():
                    item.create_group(pick([name, f"other {name}"]))
                elif store(item, name, values).dtype == bool and name != "data":
                    nonlocal is_damaged
                    is_damaged = True
        item.attrs["MATLAB_class"] = np.bytes_("double")
        if seldom():
            name = pick(["MATLAB_class", "MATLAB_empty", "MATLAB_sparse"])
            value = pick(CLASSES + SIZES)
            item.attrs[name] = np.bytes_(value) if isinstance(value, bytes) else value

    content = styles.mat73(fill)
    return content, None if is_damaged else HAMMING


def xlsx(source):
    pick, number = source.PickValueInList, source.ConsumeIntInRange
    rows, changed = HAMMING.tolist(), number(0, 3)
    for _ in range(changed):
        rows[number(0, 2)][number(0, 6)] = pick(CELLS)
    margin = [None] * number(0, 2)
    rows = [[]] * number(0, 2) + [margin + row for row in rows]
    content = styles.workbook(**{pick(["H", "code"]): rows})
    edits = number(0, 3)

    def change(xml):
        # Whole elements, attributes' values and cells' values, so that most results still parse.
        spans = [it.span() for it in re.finditer(r'<c .*?</c>|(?<==")[^"]*', xml)]
        spans += [it.span() for it in re.finditer(r'(?<=[rt]=")[^"]*|(?<=<v>)[^<]*', xml)]
        if not spans or not ("<sheetData><row" in xml or number(0, 15) == 15):
            return xml
        start, end = pick(spans)
        return xml[:start] + pick([*XML, xml[slice(*pick(spans))]]) + xml[end:]

    for _ in range(edits):
        content = styles.with_xml_changed(content, change)
    return content, None if changed or edits else HAMMING
