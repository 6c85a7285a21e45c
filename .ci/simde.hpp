// Included ahead of the `avx512` loops, this makes them run on any x86-64 processor, over SIMDe.
#pragma once
#include <immintrin.h>
#include <math.h>
#include <stdint.h>

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

// What Debian 12's SIMDe lacks, from Intel's descriptions, for the arguments that the loops give.
#define EACH_FLOAT(result)                                        \
    for (int i = 0; i < 16; i++) x[i] = [](float x) { return result; }(x[i]); \
    return x

// Only 14 bits of the instruction's result are right, and the loops must not count on more.
static inline float to_14_bits(float x) {
    int exponent;
    float mantissa = frexpf(x, &exponent);
    return ldexpf(rintf(ldexpf(mantissa, 15)), exponent - 15);
}
static inline __m512 own_rcp14(__m512 x) { EACH_FLOAT(to_14_bits(1 / x)); }
static inline __m512 own_getexp(__m512 x) { EACH_FLOAT(logbf(x)); }
static inline __m512 own_getmant(__m512 x) {
    EACH_FLOAT(x == 0 || isinf(x) ? 1.0f : scalbnf(fabsf(x), -ilogbf(x)));
}
static inline __m512 own_reduce(__m512 x) { EACH_FLOAT(x - floorf(x)); }

static inline __m512i own_cvtepu8_epi32(__m128i bytes) {
    return (__m512i)__builtin_convertvector((__v16qu)bytes, __v16si);
}
static inline uint64_t own_bzhi(uint64_t x, unsigned count) {
    return (count & 255) < 64 ? x & ((1ull << (count & 255)) - 1) : x;
}
static inline __m512i own_mask_subs_epi16(__m512i kept, __mmask32 mask, __m512i a, __m512i b) {
    return _mm512_mask_mov_epi16(kept, mask, _mm512_subs_epi16(a, b));
}

#undef _mm512_getmant_ps
#undef _mm512_reduce_ps
#undef _mm512_mask_cmplt_epu8_mask
#undef _mm512_mask_cmplt_epu16_mask
#define ONLY_IF(condition, result) ({ static_assert(condition, "not imitated"); result; })
#define _mm512_rcp14_ps own_rcp14
#define _mm512_getexp_ps own_getexp
#define _mm512_getmant_ps(x, range, sign) \
    ONLY_IF(range == _MM_MANT_NORM_1_2 && sign == _MM_MANT_SIGN_zero, own_getmant(x))
#define _mm512_reduce_ps(x, mode) \
    ONLY_IF((mode) == (_MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC), own_reduce(x))
#define _mm512_cvtepu8_epi32 own_cvtepu8_epi32
#define _mm512_mask_subs_epi16 own_mask_subs_epi16
#define _mm512_mask_cmplt_epu8_mask(among, a, b) ((among) & ~simde_mm512_cmpge_epu8_mask(a, b))
#define _mm512_mask_cmplt_epu16_mask(among, a, b) ((among) & ~simde_mm512_cmpge_epu16_mask(a, b))
#define _bzhi_u64 own_bzhi
#define _bzhi_u32(x, count) (uint32_t) own_bzhi((uint32_t)(x), count)

// By these, simd/vector.hpp picks its width.
#define __AVX512BW__ 1
#define __AVX512DQ__ 1

// The sanitizer would otherwise ask only for the alignment of this processor's own vectors.
#define vector_size(bytes) vector_size(bytes), aligned(bytes)
// Inlining every emulation into every unrolled loop is too much for the compiler.
#define always_inline unused
