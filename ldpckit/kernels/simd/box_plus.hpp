// a ⊞ b = min(a, b) - f(|a - b|) + f(a + b) for sizes in fixed point, where f(x) = log(1 + exp(-x))
// is a table of 16 bytes that ends in 0. docs/reference/fixed-point.md specifies it bit for bit.
#pragma once
#include "lanes.hpp"

#if defined(X86) && VECTOR_BYTES > 16
#define SHUFFLES_BYTES 1
#endif

struct Correction {
    uint8s table;  // in every 16 bytes
#if VALUE_BITS == 16
    vec end;  // the last operand whose entry counts
    vec margin;
    int index_shift, unit_shift;
#endif
};

// table[index], for an index below 16. A larger one is int8's alone: see BIAS.
#ifdef SHUFFLES_BYTES
INLINE vec entry(uint8s table, vec index) {
    return (vec)X86(shuffle_epi8)((raw_bits)table, (raw_bits)index);
}
#elif defined(NEON)
INLINE vec entry(uint8s table, vec index) { return (vec)vqtbl1q_u8(table, (uint8s)index); }
#else
static __attribute__((noinline)) vec entry(uint8s table, vec index) {
    index = smaller(index, splat(15));
    for (int lane = 0; lane < LANES; lane++) index[lane] = table[index[lane]];
    return index;
}
#endif

#if VALUE_BITS == 8
// An operand is twice the size, so that ⊞ rounds to half a unit, plus a bias. x86's shuffle gives
// entry i for the index 112 + i, and 0 from 128 on, so with that bias no index needs clipping.
#ifdef SHUFFLES_BYTES
#define BIAS 112
#else
#define BIAS 0
#endif

// (a + b + 1) / 2, unsigned
INLINE vec mean(vec a, vec b) {
#ifdef X86
    return (vec)X86(avg_epu8)((raw_bits)a, (raw_bits)b);
#elif defined(NEON)
    return (vec)vrhaddq_u8((uint8s)a, (uint8s)b);
#else
    return (vec)((uint8s)(a | b) - ((uint8s)(a ^ b) >> 1));
#endif
}

INLINE Correction correction_of(const uint8_t *table, int, int) {
    Correction correction;
    for (int i = 0; i < VECTOR_BYTES; i++) correction.table[i] = table[i % 16];
    return correction;
}

INLINE vec to_operand(vec size, const Correction *) {
    return (vec)((uint8s)size + (uint8s)size + BIAS);
}

// Halves go down: a message that is too large does far more harm than one that is too small.
INLINE vec from_operand(vec operand, const Correction *) {
    return mean(minus_size(operand, splat(BIAS + 1)), vec{});
}

INLINE vec box_plus(vec a, vec b, const Correction *correction) {
    // f falls by at most 1 from entry to entry, so the result is never below 0.
    vec least = smaller(a, b), difference = (vec)((uint8s)larger(a, b) - (uint8s)least);
    vec of_difference = entry(correction->table, mean(difference, splat((value)(2 * BIAS))));
    vec of_sum = entry(correction->table, mean(a, b));
    return (vec)((uint8s)least + (uint8s)of_sum - (uint8s)of_difference);
}

#else
// The table is reversed, so that a saturating subtraction clips the index, and the index's high
// byte, which is 0, picks a 0.
INLINE Correction correction_of(const uint8_t *table, int index_shift, int unit_shift) {
    Correction correction;
    for (int i = 0; i < VECTOR_BYTES; i++) correction.table[i] = table[15 - i % 16];
    const int spacing = 1 << index_shift;
    correction.end = splat(16 * spacing - 1 - spacing / 2);
    correction.margin = splat(spacing / 8);
    correction.index_shift = index_shift;
    correction.unit_shift = unit_shift;
    return correction;
}

// Under a very fine step an operand has larger units, so that the table's entries fit in a byte.
INLINE vec to_operand(vec size, const Correction *correction) {
    return size >> correction->unit_shift;
}

// The table's steps make weak messages too large on average, which the margin takes back.
INLINE vec from_operand(vec operand, const Correction *correction) {
    return minus_size(operand, correction->margin) << correction->unit_shift;
}

INLINE vec correction_at(vec operand, const Correction *correction) {
    vec reversed = minus_size(correction->end, operand);
    return entry(correction->table, reversed >> correction->index_shift);
}

INLINE vec box_plus(vec a, vec b, const Correction *correction) {
    vec least = smaller(a, b), difference = larger(a, b) - least;
    vec of_sum = correction_at(a + b, correction);
    vec of_difference = correction_at(difference, correction);
    return minus_size(least + of_sum, of_difference);
}
#endif
