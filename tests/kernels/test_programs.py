"""Programs, run on labels in place of beliefs: every lane must get the column that H gives it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldpckit import Code, quasi_cyclic
from ldpckit.kernels.graph import Graph
from ldpckit.kernels.programs.bundles import bundle
from ldpckit.kernels.programs.lane_moves import LaneMoves
from ldpckit.kernels.programs.program import Program
from tests import references


def make_moves(cells, steps, number, lanes):
    merges, gathers, copies = (slice(*steps.first[number : number + 2, i]) for i in range(3))
    for target, low, high, split in steps.merges[merges]:
        cells[target : target + lanes] = [
            cells[(low if lane < split else high) + lane] for lane in range(lanes)
        ]
    for target, source in steps.copies[copies]:
        cells[target] = cells[source]
    for target, *sources in steps.gathers[gathers]:
        cells[target : target + lanes] = cells[sources]


def test_the_worked_example_of_the_docs():
    graph = Graph.of_code(quasi_cyclic([[0, 0], [0, 3]], 8))
    program = Program(graph, 4, True, graph.structure())
    assert program.target[[1, 3]].tolist() == [32, 36]
    assert program.iterate.source[5] == 35
    assert program.iterate.merges[1].tolist() == [program.iterate.source[7], 39, 31, 1]
    assert program.belief_cell[8:].tolist() == [53, 54, 55, 48, 49, 50, 51, 52]
    assert len(program.iterate.gathers) == len(program.iterate.copies) == 0


@pytest.mark.parametrize("z", [16, 64, 384])
def test_a_circulant_takes_at_most_one_merge(z):
    graph = Graph.of_code(quasi_cyclic([[0, 1, 2, 7], [3, 5, 0, 1], [9, 2, 4, 11]], z))
    steps = Program(graph, 8, True, graph.structure()).iterate
    assert 0 < len(steps.merges) <= 12
    assert len(steps.gathers) == len(steps.copies) == 0


def test_bundles_hold_one_kind_each():
    block, degree = np.array([0, 0, 0, 1, 0, 0]), np.array([3, 2, 3, 3, 3, 2])
    bundles = bundle(block, degree, None, 2)
    assert bundles.slot.tolist() == [2, 0, 3, 6, 4, 1]
    assert bundles.start.tolist() == [0, 2, 5, 8, 11]
    assert bundles.chunk.tolist() == [0, 0, 1, 0]


@given(seed=st.integers(0, 2**32), lanes=st.sampled_from([4, 16, 64]), runs=st.integers(1, 40))
def test_moves_bring_any_cells_to_their_lanes(seed, lanes, runs):
    rng, spare = np.random.default_rng(seed), 8 * lanes
    slot = np.flatnonzero(rng.random(3 * lanes) < rng.choice([0.2, 1]))
    slot = np.union1d(slot, [0, lanes, 2 * lanes])
    offsets = rng.integers(lanes, 4 * lanes, runs)
    source = slot + offsets[np.sort(rng.integers(runs, size=len(slot)))]
    moves = LaneMoves(lanes, spare)
    loads = moves.read(np.zeros(3, int), slot, source)
    cells = np.arange(moves.end + lanes)
    make_moves(cells, moves.steps(), 0, lanes)
    np.testing.assert_array_equal(cells[loads[slot // lanes] + slot % lanes], source)


@given(
    seed=st.integers(0, 2**32),
    z=st.integers(2, 20),
    lanes=st.sampled_from([4, 8, 32]),
    rotating=st.booleans(),
)
def test_a_layered_visit_reads_what_the_check_before_it_wrote(seed, z, lanes, rotating):
    H = references.random_quasi_cyclic(np.random.default_rng(seed), z, 3, 5)
    code = Code(H)
    graph, n = Graph.of_code(code), H.shape[1]
    program = Program(
        graph, lanes, True, code._structure if rotating and code.lifting == z else None
    )
    # A label is a column, plus n for each check that has met it so far.
    cells = np.full(program.cells, -1)
    cells[program.row : program.row + n] = np.arange(n)
    make_moves(cells, program.enter, 0, lanes)
    earlier, degree = np.cumsum(H, axis=0, dtype=int) - H, H.sum(axis=0, dtype=int)
    steps = program.iterate
    for iteration in range(2):
        for number in range(len(steps.first) - 1):
            make_moves(cells, steps, number, lanes)
            for visited in range(*steps.first[number : number + 2, 3]):
                operands = range(*program.start[visited : visited + 2])
                read = np.array([cells[steps.source[i] :][:lanes] for i in operands], int)
                for check in np.flatnonzero(program.check_slot // lanes == visited):
                    columns = np.flatnonzero(H[check])
                    met = iteration * degree[columns] + earlier[check, columns]
                    found = read.reshape(-1, lanes)[:, program.check_slot[check] % lanes]
                    np.testing.assert_array_equal(found, columns + n * met)
                for operand, labels in zip(operands, read, strict=True):
                    cells[program.target[operand] :][:lanes] = labels + n
    make_moves(cells, program.leave, 0, lanes)
    np.testing.assert_array_equal(cells[program.row :][:n], np.arange(n) + 2 * n * degree)
