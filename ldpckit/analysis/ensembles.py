"""Code ensembles, described by their degree distributions or by a protograph."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ldpckit.analysis.capacity import Floats
from ldpckit.code.code import Code
from ldpckit.code.concatenated import AnyCode, require_code
from ldpckit.design.arguments import edge_shares, punctured_columns, read_protograph
from ldpckit.errors import LdpcError

MAX_DEGREE = 1000
MAX_PROTOGRAPH_SIDE = 500
MAX_PROTOGRAPH_ENTRIES = 2500


class Degrees(NamedTuple):
    """λ and ρ. `bits[u, d]` is the share of edges at bits of degree d, sent `uses[u]` times.

    A shortened bit is as good as one that is sent infinitely often.
    """

    uses: Floats
    bits: Floats
    checks: Floats  # by degree

    def counts(self) -> tuple[Floats, float]:
        """The bits of each number of uses, and the checks, for one edge."""
        bits, checks = (it[..., 1:] @ (1 / np.arange(1, it.shape[-1])) for it in self[1:])
        return bits, float(checks)


class Protograph(NamedTuple):
    """Edge counts. `bits[u, j]` is the share of column j's bits that are sent `uses[u]` times."""

    uses: Floats
    bits: Floats
    edges: NDArray[np.int64]

    def counts(self) -> tuple[Floats, float]:
        """The bits of each number of uses, and the checks."""
        return self.bits.sum(axis=1), int(self.edges.any(axis=1).sum())


CodeEnsemble = Degrees | Protograph


def ensemble_of(given: Any, punctured: Any) -> CodeEnsemble:
    """What `threshold`'s arguments stand for."""
    if isinstance(given, AnyCode):
        require_code(given, "threshold")
        assert isinstance(given, Code)
        ensemble = _protograph_of(given) or _degrees_of(given)
    elif isinstance(given, tuple | list) and len(given) == 2 and not any(map(_is_row, given)):
        bits, checks = map(_by_degree, given, ("λ", "ρ"), ("column", "check"))
        ensemble = Degrees(np.ones(1), bits[None], checks)
    elif _is_row(given) or sp.issparse(given):
        edges = read_protograph(given)
        if not _fits(edges):
            raise LdpcError(
                f"threshold takes a protograph of up to {MAX_PROTOGRAPH_SIDE} rows and columns, "
                f"with {MAX_PROTOGRAPH_ENTRIES:,} entries above 0. This one is {len(edges):,} by "
                f"{edges.shape[1]:,}, with {np.count_nonzero(edges):,}. If it is H, pass Code(H)."
            )
        _check_degree(max(edges.sum(axis=0).max(), edges.sum(axis=1).max()))
        ensemble = Protograph(np.ones(1), np.ones((1, edges.shape[1])), edges)
    else:
        raise LdpcError(
            "ensemble must be a pair of degrees, such as (3, 6) or ({2: 0.3, 3: 0.7}, 6), a "
            f"protograph as a 2-D array, or a Code from load_code, not {given!r:.60}."
        )
    ensemble = _without(ensemble, () if punctured is None else punctured)
    design_rate(ensemble)  # A refusal is clearer in the user's own terms.
    return _as_regular(ensemble)


def design_rate(ensemble: CodeEnsemble) -> float:
    """The rate if no check is redundant. One that isn't between 0 and 1 is refused."""
    bits, checks = ensemble.counts()
    unknown = np.isfinite(ensemble.uses)
    columns, sent = bits[unknown].sum(), bits[unknown] @ ensemble.uses[unknown]
    if columns <= checks * (1 + 1e-9):
        remedy = (
            "A protograph needs more columns than rows."
            if isinstance(ensemble, Protograph)
            else "The checks' degrees must be higher than the bits'."
        )
        raise LdpcError(f"these codes have no positive rate. {remedy}")
    if columns - checks >= sent * (1 - 1e-9):
        raise LdpcError(
            "these codes send no more bits than a message has, so they correct nothing. "
            "Puncture fewer columns, or add checks."
        )
    return float((columns - checks) / sent)


def _degrees_of(code: Code) -> Degrees:
    """The degrees of a code's H."""
    degrees, check_degrees = code.variable_degrees, code.check_degrees
    _check_degree(max(degrees.max(), check_degrees.max(initial=0)))
    if not degrees.all():
        raise LdpcError(
            f"column {degrees.argmin()} of H is in no check, so this code has no threshold."
        )
    # The lone end of an accumulator's staircase counts for nothing at infinite length.
    if np.count_nonzero(degrees == 1) == 1:
        degrees = np.maximum(degrees, 2)
    uses, bits = _tally(_uses(code), degrees)
    bits *= np.arange(bits.shape[1])
    checks = np.bincount(check_degrees, check_degrees)
    return Degrees(uses, bits / bits.sum(), checks / checks.sum())


def _is_row(thing: object) -> bool:
    return isinstance(thing, tuple | list) or np.ndim(thing) > 0  # type: ignore[arg-type]


def _fits(edges: Any) -> bool:
    small = max(edges.shape) <= MAX_PROTOGRAPH_SIDE
    return bool(small and (edges != 0).sum() <= MAX_PROTOGRAPH_ENTRIES)


def _by_degree(given: object, name: str, node: str) -> Floats:
    shares = edge_shares(given, name, node)
    _check_degree(max(shares))
    total = sum(shares.values())
    return np.array([float(shares.get(degree, 0) / total) for degree in range(max(shares) + 1)])


def _check_degree(highest: int) -> None:
    if highest > MAX_DEGREE:
        raise LdpcError(f"threshold takes degrees up to {MAX_DEGREE:,}, not {highest:,}.")


def _uses(code: Code) -> Floats:
    uses = np.bincount(code.sent, minlength=code.H.shape[1]).astype(np.float64)
    uses[code.shortened] = np.inf
    return uses


def _tally(uses: Floats, groups: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """The distinct numbers of uses, and how many bits of each group have each."""
    distinct, kinds = np.unique(uses, return_inverse=True)
    counts = np.zeros((len(distinct), groups.max() + 1))
    np.add.at(counts, (kinds, groups), 1)
    return distinct, counts


def _protograph_of(code: Code) -> Protograph | None:
    if (structure := code._structure) is None:
        return None
    z, ones = structure.z, code.H.tocoo()
    rows, columns = structure.check_place // z, structure.column_place // z
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    blocks = sp.csr_array((np.ones(ones.nnz), (rows[ones.row], columns[ones.col])), shape)
    if not _fits(blocks):
        return None
    # A block may lack DVB-S2's one edge, or the checks that 5G leaves out.
    edges = np.ceil(blocks.toarray() / np.bincount(rows)[:, None]).astype(np.int64)
    if z * shape[0] - len(rows) != z * shape[1] - len(columns):
        return None
    # A check left out with its parity bit is one whose parity bit is punctured.
    uses = np.zeros(z * shape[1])
    uses[structure.column_place] = _uses(code)
    distinct, counts = _tally(uses, np.arange(len(uses)) // z)
    return Protograph(distinct, counts / z, edges)


def _without(ensemble: CodeEnsemble, punctured: Any) -> CodeEnsemble:
    if isinstance(ensemble, Degrees):
        if np.size(punctured):
            raise LdpcError("punctured lists columns of a protograph, and this ensemble has none.")
        return ensemble
    columns = punctured_columns(punctured, ensemble.edges.shape[1])
    bits = np.vstack([ensemble.bits, np.zeros(ensemble.bits.shape[1])])
    bits[:, columns] = 0
    bits[-1, columns] = 1
    return Protograph(np.append(ensemble.uses, 0), bits, ensemble.edges)


def _as_regular(ensemble: CodeEnsemble) -> CodeEnsemble:
    """Where all bits are alike, and all checks, a protograph says no more than its degrees."""
    if isinstance(ensemble, Degrees):
        return ensemble
    uses, bits, edges = ensemble
    sums = edges.sum(axis=0), edges.sum(axis=1)
    if any(np.ptp(it) or not 0 < it[0] <= MAX_DEGREE for it in sums) or np.ptp(bits, axis=1).any():
        return ensemble
    by_degree, checks = (np.bincount(it) / len(it) for it in sums)
    return Degrees(uses, np.outer(bits[:, 0], by_degree), checks)
