"""A matrix, written as people and their programs write it."""

import gzip
import io
import json
import sys
import zipfile

import numpy as np
import scipy.io
from scipy import sparse


def saved(save, *arguments, **keywords):
    file = io.BytesIO()
    save(file, *arguments, **keywords)
    return file.getvalue()


def table(rows, between=" ", end="\n"):
    return end.join(between.join(map(str, row)) for row in rows)


def printed(show, H):
    with np.printoptions(threshold=sys.maxsize):
        return show(H)


def braces(H):
    return str(H.tolist()).replace("[", "{").replace("]", "}")


def flat(H):
    values = H.ravel()
    return table((values[at : at + 4] for at in range(0, H.size, 4)), ", ", ",\n  ")


def numbered(H, first):
    return [[number, *row] for number, row in enumerate(H, first)]


def r_csv(H):
    header = ['""', *(f'"V{j + 1}"' for j in range(H.shape[1]))]
    return table([header, *([f'"{i + 1}"', *row] for i, row in enumerate(H))], ",")


def lists(H, first=1):
    return table(np.flatnonzero(row) + first for row in H)


def places(H, first=1, end=""):
    return table(np.argwhere(H) + first, end=f"{end}\n") + end


def octave(kind, facts, body, name="H"):
    return f"# name: {name}\n# type: {kind}\n{facts}\n{body}\n\n\n"


def octave_sparse(H):
    facts = f"# nnz: {H.sum()}\n# rows: {len(H)}\n# columns: {H.shape[1]}"
    return octave("sparse matrix", facts, table([i + 1, j + 1, 1] for j, i in np.argwhere(H.T)))


def octave_dense(H, name="H"):
    return octave("matrix", f"# rows: {len(H)}\n# columns: {H.shape[1]}", table(H), name)


def folded(H, end="", width=5):
    """As MATLAB shows a wide matrix. Octave ends each heading with a colon."""
    if H.shape[1] <= width:
        return "H =\n\n" + table(H, "   ")
    text = "H =\n\n"
    for at in range(0, H.shape[1], width):
        part = H[:, at : at + width]
        last = at + part.shape[1]
        heading = f"Column {last}" if last == at + 1 else f"Columns {at + 1} through {last}"
        text += f"  {heading}{end}\n\n{table(part, '   ')}\n\n"
    return text + ">> "


def latex(H, kind="bmatrix", layout=""):
    rows = table(H, " & ", " \\\\\n")
    return f"\\begin{{{kind}}}{layout}\n{rows}\n\\end{{{kind}}}"


def displayed(H, entry, first=1):
    return "".join(entry.format(i + first, j + first) + "\n" for j, i in np.argwhere(H.T))


def workbook(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def with_xml_changed(content, change):
    """A workbook, with `change` made to the text of each of its parts."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()))
    return file.getvalue()


def scipy_json(H, layout, *keys):
    matrix = sparse.coo_array(H).asformat(layout)
    lists = {key: getattr(matrix, key).tolist() for key in keys}
    return json.dumps({"format": layout, "shape": H.shape, **lists})


def julia_json(H):
    matrix = sparse.csc_array(H)
    lists = {"colptr": matrix.indptr.tolist(), "rowval": matrix.indices.tolist()}
    return json.dumps({"format": "mine", "n_rows": len(H), "n_columns": H.shape[1], **lists})


def mat73(fill):
    """A file laid out as MATLAB's `save -v7.3`, whose root `fill` is given."""
    import h5py

    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as root:
        fill(root)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + file.getvalue()[128:]


def mat73_dense(H):
    def fill(root):
        dataset = root.create_dataset("H", data=H.T.astype(float), compression="gzip")
        dataset.attrs["MATLAB_class"] = np.bytes_("double")

    return mat73(fill)


def mat73_sparse(H):
    def fill(root):
        group, by_column = root.create_group("H"), sparse.csc_array(H)
        group.attrs.update(MATLAB_class=np.bytes_("logical"), MATLAB_sparse=np.uint64(len(H)))
        group["data"] = by_column.data.astype("u1")
        group["ir"], group["jc"] = by_column.indices.astype("u8"), by_column.indptr.astype("u8")

    return mat73(fill)


# These hold the whole shape and leave no doubt, so they must always be read.
CERTAIN = {
    "list": lambda H: str(H.tolist()).replace(" ", ""),
    "tuples": lambda H: str(tuple(map(tuple, H.tolist()))).replace("),)", "))"),
    "braces": braces,
    "json": lambda H: json.dumps(H.tolist(), indent=2),
    "json of truth values": lambda H: json.dumps((H > 0).tolist()),
    "json of runs": lambda H: json.dumps(table(H, "").split(), indent=2),
    "json object": lambda H: json.dumps({"H": H.tolist()}),
    "json with more": lambda H: json.dumps(
        {"see": "a//b [1]", "G": [[1, 0], [0, 1]], "H": H.tolist(), "n": 7, "ok": True}, indent=1
    ),
    "json of csr": lambda H: scipy_json(H, "csr", "indptr", "indices", "data"),
    "json of csc": lambda H: f'{{"H": {scipy_json(H, "csc", "indptr", "indices")}, "k": 4}}',
    "json of coo": lambda H: scipy_json(H, "coo", "row", "col", "data"),
    "json of colptr": julia_json,
    "print": lambda H: printed(str, H),
    "print of floats": lambda H: printed(str, H.astype(float)),
    "repr": lambda H: printed(repr, H.astype(np.uint8)),
    "python": lambda H: f"import numpy as np\n\nH = np.array({H.tolist()}, dtype=int)  # [7, 4]\n",
    "c": lambda H: f"/* H */\nconst int H[{len(H)}][{H.shape[1]}] = {braces(H)};\n",
    "c flat": lambda H: f"int H[{len(H)}][{H.shape[1]}] = {{\n  {flat(H)}\n}};\n",
    "c with constants": lambda H: (
        f"#define M {len(H)}\n#define N {H.shape[1]}\nchar H[M * N] = {{{flat(H)}}};\n"
    ),
    "matlab": lambda H: f"H = [{table(H, ' ', '; ')}];",
    "matlab with commas": lambda H: f"[{table(H, ',', ';')}]",
    "matlab continued": lambda H: "H = [ ...\n" + table(H, " ", "; ...\n") + "];% done\nz = 3;",
    "matlab lines": lambda H: f"G = [1 0; 0 1];\nH = sparse([\n{table(H)}\n]);\n",
    "sage": lambda H: "Hamming [7, 4] code\n[" + table(H, " ", "]\n[") + "]",
    "named run": lambda H: "H = " + table(H, "", "\n    "),
    "named rows": lambda H: "H = " + table(H, " ", "\n    "),
    "r": r_csv,
    "r print": lambda H: table(
        [[f"[,{j + 1}]" for j in range(H.shape[1])]]
        + [[f"[{i + 1},]", *row] for i, row in enumerate(H)]
    ),
    "pandas": lambda H: table([["", *range(H.shape[1])], *numbered(H, 0)], ","),
    "matlab display": folded,
    "octave display": lambda H: folded(H, ":", 6),
    "octave sparse display": lambda H: (
        f"H =\n\nCompressed Column Sparse (rows = {len(H)}, cols = {H.shape[1]}, "
        f"nnz = {H.sum()} [57%])\n\n" + displayed(H, "  ({}, {}) -> 1")
    ),
    "scipy display": lambda H: (
        f"<Compressed Sparse Row sparse array of dtype 'int64'\n\twith {H.sum()} stored elements "
        f"and shape {H.shape}>\n  Coords\tValues\n" + displayed(H, "  ({}, {})\t1", 0)
    ),
    "latex": lambda H: f"\\[ \\mathbf{{H}} = {latex(H)} \\]\n",
    "latex array": lambda H: f"$H = \\left[{latex(H, 'array', '{cc|c}')}\\right].$",
    "octave": octave_dense,
    "octave sparse": octave_sparse,
    "octave integers": lambda H: octave(
        "uint8 matrix", f"# ndims: 2\n {len(H)} {H.shape[1]}", table(H.T, "\n")
    ),
    "gzip": lambda H: gzip.compress(table(H).encode()),
    "gzipped npy": lambda H: gzip.compress(saved(np.save, H)),
    "mat 4": lambda H: saved(scipy.io.savemat, {"H": H * 1.0, "note": "x"}, format="4"),
    "mat 4 sparse": lambda H: saved(scipy.io.savemat, {"H": sparse.csc_array(H * 1.0)}, format="4"),
}
NEED_A_LIBRARY = {
    "mat 7.3": ("h5py", mat73_dense),
    "mat 7.3 sparse": ("h5py", mat73_sparse),
    "xlsx": ("openpyxl", lambda H: workbook(code=H.tolist())),
    "xlsx under a title": (
        "openpyxl",
        lambda H: workbook(G=[[1]], H=[["My code"], [], *([None, *row] for row in H.tolist())]),
    ),
}
# These may pass for another format, and then `format` settles it. None can hold an empty row.
DOUBTFUL = {
    "sizes and lists": ("sized-rows", lambda H: f"{H.shape[1]} {len(H)}\n{lists(H)}"),
    "sizes and lists from 0": ("sized-rows-0", lambda H: f"{H.shape[1]} {len(H)}\n{lists(H, 0)}"),
    "rows first and lists": ("sized-rows", lambda H: f"{len(H)} {H.shape[1]}\n{lists(H)}"),
    "lists": ("rows", lists),
    "pairs": ("coordinates", places),
    "pairs from 0": ("coordinates-0", lambda H: places(H, 0)),
    "triples": ("coordinates", lambda H: places(H, 1, " 1")),
    "triples from 0": ("coordinates-0", lambda H: places(H, 0, " 1")),
    "counts and triples": (
        "coordinates",
        lambda H: f"{len(H)} {H.shape[1]} {H.sum()}\n{places(H, 1, ' 1')}",
    ),
}
