"""The quick points of AFF3CT's curves. tests/benchmarks/curves.py runs the rest."""

import math

import pytest

from tests.simulation.published import measure, p_value, published_points

CURVES = {  # With the lowest frame error rate that is quick to measure.
    "N576_K288_flooding_SPA_i100_WiMAX": 3e-3,
    "N576_K288_hlayered_SPA_i100_WiMAX": 1e-2,
    "N128_K64_hlayered_SPA_i50_CCSDS": 1e-3,
    "N2048_K1723_flooding_SPA_i100_eth_10Gbps": 5e-2,
    "N2048_K1723_hlayered_SPA_i100_eth_10Gbps": 5e-2,
    "N8000_K4000_flooding_SPA_i20_MacKay": 0.1,
    "N8000_K4000_hlayered_SPA_i20_MacKay": 0.1,
    "N576_K288_flooding_AMS_min_i100_WiMAX": 4e-3,
    "N576_K288_hlayered_NMS_i100_WiMAX": 1e-2,
}
# A right decoder fails any of the 40 or so comparisons with a chance of about 1%.
LEAST_P_VALUE = 0.01 / 40


@pytest.mark.parametrize("curve", CURVES)
def test_frame_error_rates_are_the_published_ones(reference_data, curve):
    rows = [r for r in published_points(reference_data, CURVES[curve]) if r["curve_id"] == curve]
    assert rows
    for row in rows:
        point = measure(reference_data, row, min_errors=150)
        assert p_value(row, point) > LEAST_P_VALUE, (row, point)
        # Bits wrong in a wrong frame. Our spread of it stands for theirs, which isn't published.
        ours = point.bit_errors / point.frame_errors
        theirs = int(row["bit_errors"]) / int(row["frame_errors"])
        variance = point._squared_bit_errors / point.frame_errors - ours**2
        error = math.sqrt(variance * (1 / point.frame_errors + 1 / int(row["frame_errors"])))
        assert abs(ours - theirs) < 4 * error, (row, point)


def test_the_comparison_sees_a_quarter_of_a_decibel(reference_data):
    [row] = [
        row
        for row in published_points(reference_data, 0.1, 0.2)
        if row["curve_id"] == "N576_K288_flooding_SPA_i100_WiMAX"
    ]
    point = measure(reference_data, row | {"ebn0_db": float(row["ebn0_db"]) - 0.25}, 150)
    assert p_value(row, point) < LEAST_P_VALUE
