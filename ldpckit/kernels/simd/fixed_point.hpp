// The arithmetic of beliefs and messages in int8 or int16. See arithmetic.pxd for the meanings,
// and docs/reference/fixed-point.md for the specification that this follows bit for bit.
#pragma once
#include <math.h>

#include "vector.hpp"

#define FIXED_POINT 1
#if VALUE_BITS == 8
typedef int8_t value;
typedef int8s vec;
typedef uint8s unsigned_vec;
#define CERTAIN 127
#define LARGEST_MESSAGE 63
#define FOR_VALUES(operation) X86(operation##_epi8)
#define FOR_SIZES(operation) X86(operation##_epu8)
#define NEON_VALUES(operation) operation##_s8
#define NEON_SIZES(operation) operation##_u8
#else
typedef int16_t value;
typedef int16s vec;
typedef uint16s unsigned_vec;
#define CERTAIN 32767
#define LARGEST_MESSAGE 8191
#define FOR_VALUES(operation) X86(operation##_epi16)
#define FOR_SIZES(operation) X86(operation##_epu16)
#define NEON_VALUES(operation) operation##_s16
#define NEON_SIZES(operation) operation##_u16
#endif

INLINE vec splat(value x) { return vec{} + x; }
INLINE value to_value(float x) { return (value)(int)x; }
INLINE vec masked(vec x, vec mask) { return x & mask; }
INLINE vec pick(vec mask, vec set, vec clear) { return mask < 0 ? set : clear; }
INLINE vec pick_if_equal(vec a, vec b, vec equal, vec other) { return a == b ? equal : other; }
INLINE vec sign_product(vec a, vec b) { return a ^ b; }
#if VECTOR_BYTES == 32
INLINE vec with_sign(vec x, vec sign) {
    return (vec)FOR_VALUES(sign)((raw_bits)x, (raw_bits)(sign | 1));
}
#else
INLINE vec with_sign(vec x, vec sign) { return sign < 0 ? (vec)-(unsigned_vec)x : x; }
#endif

// Sizes are compared as unsigned, so that the most negative integer has one too.
INLINE vec magnitude(vec x) {
#if VECTOR_BYTES > 16
    return (vec)FOR_VALUES(abs)((raw_bits)x);
#elif defined(NEON)
    return NEON_VALUES(vabsq)(x);
#else
    return with_sign(x, x);
#endif
}
INLINE vec smaller(vec a, vec b) {
    unsigned_vec x = (unsigned_vec)a, y = (unsigned_vec)b;
    return (vec)(x < y ? x : y);
}
INLINE vec larger(vec a, vec b) {
    unsigned_vec x = (unsigned_vec)a, y = (unsigned_vec)b;
    return (vec)(x > y ? x : y);
}

#ifdef X86
INLINE vec saturating_add(vec a, vec b) { return (vec)FOR_VALUES(adds)((raw_bits)a, (raw_bits)b); }
INLINE vec saturating_sub(vec a, vec b) { return (vec)FOR_VALUES(subs)((raw_bits)a, (raw_bits)b); }
INLINE vec minus_size(vec size, vec offset) {
    return (vec)FOR_SIZES(subs)((raw_bits)size, (raw_bits)offset);
}
#elif defined(NEON)
INLINE vec saturating_add(vec a, vec b) { return NEON_VALUES(vqaddq)(a, b); }
INLINE vec saturating_sub(vec a, vec b) { return NEON_VALUES(vqsubq)(a, b); }
INLINE vec minus_size(vec size, vec offset) {
    return (vec)NEON_SIZES(vqsubq)((unsigned_vec)size, (unsigned_vec)offset);
}
#else
INLINE vec saturating_add(vec a, vec b) {
    vec sum = (vec)((unsigned_vec)a + (unsigned_vec)b);
    return ((a ^ sum) & (b ^ sum)) < 0 ? (a >> (VALUE_BITS - 1)) ^ CERTAIN : sum;
}
INLINE vec saturating_sub(vec a, vec message) { return saturating_add(a, -message); }
INLINE vec minus_size(vec size, vec offset) { return larger(size, offset) - offset; }
#endif

// A belief that has saturated stays so. Otherwise messages that were never fully added would be
// fully taken out again, which flips good bits and gives an error floor.
#if VECTOR_BYTES == 64
#if VALUE_BITS == 8
#define IS_LESS _mm512_mask_cmplt_epu8_mask
#define LANES_OF _mm512_movepi8_mask
#else
#define IS_LESS _mm512_mask_cmplt_epu16_mask
#define LANES_OF _mm512_movepi16_mask
#endif
#define IS_OPEN(belief, among) IS_LESS(among, (raw_bits)magnitude(belief), (raw_bits)splat(CERTAIN))
INLINE vec plus(vec belief, vec message) {
    raw_bits b = (raw_bits)belief;
    return (vec)FOR_VALUES(mask_adds)(b, IS_OPEN(belief, -1), b, (raw_bits)message);
}
INLINE vec minus(vec belief, vec message) {
    raw_bits b = (raw_bits)belief;
    return (vec)FOR_VALUES(mask_subs)(b, IS_OPEN(belief, -1), b, (raw_bits)message);
}
INLINE vec minus_masked(vec belief, vec message, vec mask) {
    raw_bits b = (raw_bits)belief, m = (raw_bits)message;
    return (vec)FOR_VALUES(mask_subs)(b, IS_OPEN(belief, LANES_OF((raw_bits)mask)), b, m);
}
#else
// Where clang knows a vector for a mask, it turns a cheap "and" with it into a slower blend.
INLINE vec opaque(vec x) {
#if defined(__clang__) && VECTOR_BYTES == 32
    __asm__("" : "+x"(x));
#endif
    return x;
}

// Adding 1 wraps the three beliefs that mean certainty around to the three lowest integers.
#define LAST_CERTAIN splat(1 - CERTAIN)
INLINE vec open_above(vec belief, vec limit) {
    return opaque((vec)((unsigned_vec)belief + 1) > limit);
}
INLINE vec plus(vec belief, vec message) {
    return saturating_add(belief, message & open_above(belief, LAST_CERTAIN));
}
INLINE vec minus(vec belief, vec message) {
    return saturating_sub(belief, message & open_above(belief, LAST_CERTAIN));
}
INLINE vec minus_masked(vec belief, vec message, vec mask) {
    vec limit = opaque(pick(mask, LAST_CERTAIN, splat(CERTAIN)));
    return saturating_sub(belief, message & open_above(belief, limit));
}
#endif

// size * factor / (LARGEST_MESSAGE + 1), to the nearest integer, halves up, and at most CERTAIN.
// The factor is unsigned. What depends on it alone is worked out once for a check.
INLINE vec scaled(vec size, vec factor) {
#if VALUE_BITS == 8 && VECTOR_BYTES > 16
    // There is no multiplication of bytes, so this rounds (256 size) (2 factor) / 2^15.
#define SCALED(half)                                                        \
    X86(mulhrs_epi16)(X86(unpack##half##_epi8)(raw_bits{}, (raw_bits)size), \
                      X86(unpack##half##_epi8)((raw_bits)factor, raw_bits{}) << 1)
    return (vec)X86(packs_epi16)(SCALED(lo), SCALED(hi));
#elif VALUE_BITS == 8 && defined(NEON)
    uint16x8_t low = vmull_u8(vget_low_u8((uint8s)size), vget_low_u8((uint8s)factor));
    uint16x8_t high = vmull_high_u8((uint8s)size, (uint8s)factor);
    return vqrshrn_high_n_s16(vqrshrn_n_s16((int16s)low, 6), (int16s)high, 6);
#elif VALUE_BITS == 8
    uint16s x = (uint16s)size, f = (uint16s)factor;
    uint16s even = ((x & 255) * (f & 255) + 32) >> 6, odd = ((x >> 8) * (f >> 8) + 32) >> 6;
    return smaller((vec)(even | odd << 8), splat(CERTAIN));
#elif defined(NEON)
    return vqrdmulhq_s16(size << 2, factor);
#elif VECTOR_BYTES > 16
    return (vec)X86(mulhrs_epi16)((raw_bits)(size << 2), (raw_bits)factor);
#else
    uint32s x = (uint32s)size, f = (uint32s)factor;
    uint32s even = ((x & 65535) * (f & 65535) + 4096) >> 13;
    uint32s odd = ((x >> 16) * (f >> 16) + 4096) >> 13;
    return (vec)(even | odd << 16);
#endif
}

// The same for min-sum's scale. That is below 1, so it can take the shift once and for all.
INLINE vec rescaled(vec size, vec factor) {
#if VALUE_BITS == 16 && VECTOR_BYTES > 16
    return (vec)X86(mulhrs_epi16)((raw_bits)size, (raw_bits)(factor << 2));
#else
    return scaled(size, factor);
#endif
}

INLINE vec weighed(vec message, vec weight) {
    vec size = scaled(magnitude(message), weight);
#if VECTOR_BYTES == 32
    return (vec)FOR_VALUES(sign)((raw_bits)size, (raw_bits)message);  // 0 where the message is
#else
    return with_sign(size, message);
#endif
}

INLINE vec plus_weighed(vec belief, vec message, vec weight) {
    return plus(belief, weighed(message, weight));
}

INLINE vec minus_weighed(vec belief, vec message, vec weight) {
    return minus(belief, weighed(message, weight));
}

INLINE vec damped(vec fresh, vec, vec, vec) { return fresh; }  // fixed point has no tables

INLINE float to_llr(value belief, float step) {
    return (belief > -CERTAIN ? belief : (value)-CERTAIN) * step;
}

INLINE bool read_llrs(const void *source, bool quantised, float step, value *__restrict row,
                      int count) {
    if (quantised) {
        const value *__restrict llr = (const value *)source;
        for (int j = 0; j < count; j++) {
            value low = llr[j] < LARGEST_MESSAGE ? llr[j] : (value)LARGEST_MESSAGE;
            row[j] = low > -LARGEST_MESSAGE ? low : (value)-LARGEST_MESSAGE;
        }
        return true;
    }
    const float *__restrict llr = (const float *)source;
    const float units = 1.0f / step;
    const float rounder = 12582912.0f;  // adding 1.5 * 2^23 rounds to an integer, halves to even
    const int32_t infinity = 0x7f800000;
    int32_t largest = 0;
    for (int j = 0; j < count; j++) {
        int32_t bits, rounded;
        memcpy(&bits, llr + j, 4);
        bits &= INT32_MAX;
        largest = bits > largest ? bits : largest;
        float size = __builtin_fabsf(llr[j]) * units + rounder;
        memcpy(&rounded, &size, 4);
        rounded = (rounded & INT32_MAX) - 0x4b400000;
        rounded = rounded < LARGEST_MESSAGE ? rounded : LARGEST_MESSAGE;
        row[j] = (value)(llr[j] < 0 ? -rounded : rounded);
    }
    if (largest == infinity)
        for (int j = 0; j < count; j++)
            if (__builtin_isinf(llr[j])) row[j] = llr[j] < 0 ? -CERTAIN : CERTAIN;
    return largest <= infinity;
}
