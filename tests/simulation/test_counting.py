import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ldpckit.simulation.counting import rows_that_differ


@given(
    st.sampled_from([1, 5, 8, 16]), st.integers(1, 40), st.lists(st.integers(0, 1000), max_size=6)
)
def test_exactly_the_rows_with_a_flip_differ(rows, n, flips):
    a = np.random.default_rng(n).integers(0, 2, (rows, n), np.uint8)
    b, places = a.copy(), {flip % a.size for flip in flips}
    b.flat[list(places)] ^= 1
    assert rows_that_differ(a, b).tolist() == sorted({place // n for place in places})
