"""Tells the two bases of a CSS circuit apart, from its gates alone."""

from collections.abc import Iterator

import numpy as np
import stim
from scipy.sparse.csgraph import connected_components

from ldpckit import LdpcError
from ldpckit_stim.model import check_size, faults_of, incidence


def one_basis(circuit: stim.Circuit) -> stim.Circuit:
    """A CSS memory circuit with only the detectors of its observables' basis, and loops unrolled.

    A single X or Z error shows in one basis only. So the detectors that are kept are those which a
    chain of such errors joins to an observable, whatever the circuit's own noise and coordinates.
    Those that no such error flips, such as heralds of erasure, belong to no basis and are kept too.
    """
    if not isinstance(circuit, stim.Circuit):
        raise LdpcError(f"one_basis needs a stim.Circuit, not a {type(circuit).__name__}.")
    if circuit.num_observables == 0:
        raise LdpcError("the circuit has no observable, so there is no basis to keep.")
    check_size(circuit)
    flat, detectors = circuit.flattened(), circuit.num_detectors
    probes = _symptoms(flat, "XZ")
    touched = incidence(probes, detectors + circuit.num_observables).astype(bool)
    _, group = connected_components(touched @ touched.T, directed=False)
    kept = frozenset(np.flatnonzero(np.isin(group, group[detectors:])).tolist())
    kept |= frozenset(range(detectors)).difference(*probes)

    # One basis sees either the X or the Z of a Y error, and never both.
    if any(seen & kept and seen & kept not in probes for seen in _symptoms(flat, "Y")):
        raise LdpcError(
            "the observables are guarded against both X and Z errors on the same qubits, so this "
            "is no CSS memory circuit of one basis. Decode it as it is."
        )
    result, detector = stim.Circuit(), -1
    for instruction in flat:
        detector += instruction.name == "DETECTOR"
        if instruction.name != "DETECTOR" or detector in kept:
            result.append(instruction)
    return result


def _symptoms(flat: stim.Circuit, paulis: str) -> set[frozenset[int]]:
    """What each such error after each gate flips. Observables are numbered after the detectors."""
    lines = []
    for line, qubits in [("", range(flat.num_qubits)), *_gates(flat.without_noise())]:
        lines.append(line)
        if listed := " ".join(map(str, qubits)):
            lines += [f"{pauli}_ERROR(0.01) {listed}" for pauli in paulis]
    try:
        model = stim.Circuit("\n".join(lines)).detector_error_model()
    except ValueError as error:
        raise LdpcError(f"Stim finds no error model for the circuit: {error}") from error
    first = flat.num_detectors
    return {
        detectors | {first + index for index in observables}
        for (detectors, observables), _ in faults_of(model)
    }


def _gates(circuit: stim.Circuit) -> Iterator[tuple[str, set[int]]]:
    """Each gate with its qubits. Stim joins lines of one kind, though errors can strike between."""
    for instruction in circuit:
        gate = stim.gate_data(instruction.name)
        if not (gate.is_unitary or gate.is_reset or gate.produces_measurements):
            yield str(instruction), set()
            continue
        words, size = str(instruction).split(), 2 if gate.is_two_qubit_gate else 1
        groups = instruction.target_groups()
        for number, group in enumerate(groups):
            first = len(words) - size * (len(groups) - number)
            qubits = {target.qubit_value for target in group} - {None}
            yield " ".join([instruction.name, *words[first : first + size]]), qubits
