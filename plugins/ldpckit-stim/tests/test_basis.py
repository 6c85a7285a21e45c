import numpy as np
import pytest
import stim
from ldpckit_stim import from_error_model, one_basis

from ldpckit import LdpcError


def coordinates(circuit):
    return list(circuit.get_detector_coordinates().values())


def without_detectors(circuit):
    return [instruction for instruction in circuit.flattened() if instruction.name != "DETECTOR"]


@pytest.mark.parametrize("p", [0, 0.005])
@pytest.mark.parametrize("layout", ["rotated", "unrotated"])
@pytest.mark.parametrize("basis", ["x", "z"])
def test_a_surface_code_keeps_the_checks_that_its_first_round_knows(generated, basis, layout, p):
    circuit = generated(f"surface_code:{layout}_memory_{basis}", rounds=4, p=p)
    known = [(x, y) for x, y, t in coordinates(circuit) if t == 0]
    kept = one_basis(circuit)
    assert coordinates(kept) == [[x, y, t] for x, y, t in coordinates(circuit) if (x, y) in known]
    assert kept.num_detectors == 5 * len(known) < circuit.num_detectors
    assert without_detectors(kept) == without_detectors(circuit)
    assert one_basis(kept) == kept


def test_checks_measured_as_products_need_no_coordinates():
    checks = "MPP Z0*Z1*Z2*Z3 X0*X1*X2*X3\n"
    last = "M 0 1 2 3\nDETECTOR rec[-1] rec[-2] rec[-3] rec[-4] rec[-6]\n"
    start = f"R 0 1 2 3\n{checks}DETECTOR rec[-2]\n{checks}DETECTOR rec[-2] rec[-4]\n"
    end = f"{last}OBSERVABLE_INCLUDE(0) rec[-1] rec[-2]"
    both = stim.Circuit(f"{start}DETECTOR rec[-1] rec[-3]\n{end}")
    assert one_basis(both) == stim.Circuit(start + end)


def test_a_bicycle_code_keeps_one_check_in_two(bicycle):
    model = from_error_model(one_basis(bicycle).detector_error_model())
    assert model.code.H.shape == (36 * 7, 2232)
    assert np.diff(model.code.H.tocsc().indptr).min() >= 2


def test_what_has_no_one_basis_is_refused(generated):
    for circuit, cause in [
        (generated("color_code:memory_xyz"), "no CSS memory circuit"),
        (stim.Circuit("M 0\nDETECTOR rec[-1]"), "no observable"),
        (stim.Circuit("H 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]"), "non-deterministic"),
        (generated().detector_error_model(), "needs a stim.Circuit"),
    ]:
        with pytest.raises(LdpcError, match=cause):
            one_basis(circuit)


@pytest.mark.parametrize(
    ("checks", "between"),
    [
        ("MPP Z0*Z1 Z1*Z2", ""),
        ("MPP[a tag] !Z0*Z1 Z1*Z2", "X_ERROR(0.1) 0 1 2"),
        ("MZZ 0 1 1 2", ""),
        ("MPP Z0*Z1 Z1*Z2", "TICK"),
    ],
)
@pytest.mark.parametrize("start", ["R 0 1 2", ""])
def test_errors_strike_between_lines_that_stim_joins(start, checks, between):
    circuit = stim.Circuit(f"""
        {start}
        {checks}
        {between}
        {checks}
        DETECTOR rec[-4]
        DETECTOR rec[-3]
        DETECTOR rec[-4] rec[-2]
        DETECTOR rec[-3] rec[-1]
        M 0 1 2
        DETECTOR rec[-5] rec[-3] rec[-2]
        DETECTOR rec[-4] rec[-2] rec[-1]
        OBSERVABLE_INCLUDE(0) rec[-1]
    """)
    assert one_basis(circuit) == circuit


def test_joined_lines_still_lose_the_other_basis():
    start = "R 0 1 2 3\n" + "MPP Z0*Z1*Z2*Z3 X0*X1*X2*X3\n" * 2 + "DETECTOR rec[-2] rec[-4]\n"
    end = "M 0 1\nOBSERVABLE_INCLUDE(0) rec[-1] rec[-2]"
    both = stim.Circuit(f"{start}DETECTOR rec[-1] rec[-3]\n{end}")
    assert one_basis(both) == stim.Circuit(start + end)


@pytest.mark.parametrize(
    "noise", ["HERALDED_ERASE(0.1)", "HERALDED_PAULI_CHANNEL_1(0.01, 0.02, 0.03, 0.04)"]
)
def test_heralds_are_kept(generated, noise):
    plain = generated().flattened()
    at = next(i for i, line in enumerate(plain) if line.name == "TICK")
    heralds = stim.Circuit(f"{noise} 1 3\nDETECTOR(-1) rec[-1]\nDETECTOR(-2) rec[-2]")
    kept = one_basis(plain[:at] + heralds + plain[at:])
    assert coordinates(kept) == [[-1], [-2], *coordinates(one_basis(plain))]


def test_a_circuit_that_is_too_long_is_refused(generated):
    with pytest.raises(LdpcError, match="too large"):
        one_basis(generated(rounds=10**12))
