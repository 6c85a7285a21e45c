"""Slow, plain decoders, written from the equations and docs/reference/fixed-point.md."""

import itertools
from functools import reduce

import numpy as np


def random_matrix(rng, columns, degrees):
    """A dense H with these check degrees."""
    H = np.zeros((len(degrees), columns), np.uint8)
    for row, degree in zip(H, degrees, strict=True):
        row[rng.choice(columns, degree, replace=False)] = 1
    return H


def tanh_rule(others):
    return 2 * np.arctanh(np.prod(np.tanh(others / 2), axis=1).clip(-1 + 1e-16, 1 - 1e-16))


def min_sum_rule(scale, offset):
    def rule(others):
        size = np.maximum(scale * np.abs(others).min(axis=1) - offset, 0)
        return np.prod(np.sign(others), axis=1) * size

    return rule


def stages_of(H, schedule, block_rows):
    """The groups of checks that read the beliefs together."""
    if schedule == "block-layered":
        return block_rows
    return [range(len(H))] if schedule == "flooding" else [[i] for i in range(len(H))]


def float_beliefs(
    H,
    llr,
    weights,
    iterations,
    schedule,
    rule=tanh_rule,
    syndrome=None,
    *,
    scales=1,
    damping=0,
    block_rows=None,
):
    """The beliefs in float64, and the largest message of each frame."""
    llr = np.asarray(llr, np.float64)
    beliefs, largest = llr, np.zeros(len(llr))
    checks = [np.flatnonzero(row) for row in H]
    edges = np.split(np.arange(np.count_nonzero(H)), np.cumsum(np.count_nonzero(H, axis=1)))
    messages = [np.zeros((len(llr), len(bits))) for bits in checks]
    terms = [np.zeros_like(message) for message in messages]

    def row_of(table, t, width):
        table = np.atleast_2d(table)
        return np.broadcast_to(table[min(t, len(table) - 1)], width)

    for t in range(iterations):
        rho, alpha = row_of(weights, t, len(H)), row_of(scales, t, np.count_nonzero(H))
        delta = row_of(np.reshape(damping, (-1, 1)), t, 1)
        for stage in stages_of(H, schedule, block_rows):
            read, beliefs = beliefs, beliefs.copy()
            for i in stage:
                psi = read[:, checks[i]] - messages[i]
                new = np.zeros_like(psi)
                for j in range(len(checks[i])):
                    new[:, j] = rule(np.delete(psi, j, axis=1))
                if syndrome is not None:
                    new *= 1 - 2.0 * syndrome[:, [i]]
                largest = np.maximum(largest, np.abs(new).max(axis=1, initial=0))
                messages[i] = (1 - delta) * alpha[edges[i]] * new + delta * messages[i]
                beliefs[:, checks[i]] += rho[i] * messages[i] - terms[i]
                terms[i] = rho[i] * messages[i]
    return beliefs, largest


def integer_sum_product(others, width, step, position):
    """The size of the message to the edge at `position`, from the other edges' sizes in order."""
    s = int(np.clip(np.rint(np.log2(0.25 / step)), 0, 11))
    limit, parts, spacing = {8: (63, 2, 2), 16: (8191, 2.0 ** -max(s - 5, 0), 2 ** min(s, 5))}[
        width
    ]
    f = np.log1p(np.exp(-np.arange(16) * spacing * step / parts))
    table = np.rint((f - f[15]) / (step / parts)).astype(np.int64)

    def box_plus(a, b):
        near, far = (
            table[np.minimum((x + spacing // 2) // spacing, 15)] for x in (abs(a - b), a + b)
        )
        return np.maximum(np.minimum(a, b) - near + far, 0)

    sizes = list((parts * np.minimum(others, limit).T).astype(np.int64))
    sizes.insert(position, None)
    own_chain, other_chain = sizes[position % 2 :: 2], sizes[1 - position % 2 :: 2]
    before, later = own_chain[: position // 2], own_chain[position // 2 + 1 :]
    sides = [reduce(box_plus, side) for side in (before, other_chain + later[::-1]) if side]
    size = reduce(box_plus, sides) if sides else np.full(len(others), int(parts * limit))
    return (np.maximum(size - spacing // 8, 0) / parts).astype(np.int64)


def integer_beliefs(
    H, llr, weights, iterations, schedule, width, step, scale, offset, syndrome, block_rows=None
):
    """The beliefs of fixed-point min-sum in integer units, or with no `scale` of sum-product."""
    certain, one = 2 ** (width - 1) - 1, {8: 64, 16: 8192}[width]
    limit = one - 1

    def add(belief, change):
        return np.where(abs(belief) == certain, belief, (belief + change).clip(-certain, certain))

    def times(x, factor):
        return np.sign(x) * np.minimum((abs(x) * round(factor * one) + one // 2) // one, certain)

    if llr.dtype.kind == "f":
        units = np.rint(llr.astype(np.float32) * (np.float32(1) / np.float32(step)))
        channel = np.where(np.isinf(llr), np.sign(llr) * certain, units.clip(-limit, limit))
    else:
        channel = llr.clip(-limit, limit)
    beliefs = channel = channel.astype(np.int64)
    checks = [np.flatnonzero(row) for row in H]
    messages = [np.zeros((len(llr), len(bits)), np.int64) for bits in checks]
    for _, stage in itertools.product(range(iterations), stages_of(H, schedule, block_rows)):
        read, beliefs = beliefs, (channel if schedule == "flooding" else beliefs).copy()
        for i in stage:
            bits = checks[i]
            psi = add(read[:, bits], -messages[i])
            new = np.zeros_like(psi)
            for j in range(len(bits)):
                others = np.delete(psi, j, axis=1)
                if scale is None:
                    size = integer_sum_product(abs(others), width, step, j)
                else:
                    least = abs(others).min(axis=1, initial=limit)
                    size = np.maximum(times(least, scale) - round(offset / step), 0)
                new[:, j] = np.where(((others < 0).sum(axis=1) + syndrome[:, i]) % 2, -size, size)
            if schedule != "flooding":
                beliefs[:, bits] = add(beliefs[:, bits], -times(messages[i], weights[i]))
            beliefs[:, bits] = add(beliefs[:, bits], times(new, weights[i]))
            messages[i] = new
    return beliefs


def all_solutions(H, syndrome=0):
    """Every x with Hx = s, by trying every word."""
    words = np.array(list(itertools.product((0, 1), repeat=H.shape[1])), np.uint8)
    return words[(words @ H.T % 2 == syndrome).all(axis=1)]


def random_quasi_cyclic(rng, z, block_rows, block_columns, most_circulants=1):
    """A dense array of sums of circulants. About a third of its blocks are empty."""
    H = np.zeros((block_rows, z, block_columns, z), np.uint8)
    for i, j in itertools.product(range(block_rows), range(block_columns)):
        count = min(z, rng.integers(1, most_circulants + 1)) * (rng.random() < 0.67)
        for shift in rng.choice(z, count, replace=False):
            H[i, np.arange(z), j, (np.arange(z) + shift) % z] = 1
    return H.reshape(block_rows * z, block_columns * z)
