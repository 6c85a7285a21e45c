// Gaussian numbers: xoshiro256++ (Blackman and Vigna) in each 64-bit lane, and Box-Muller.
#pragma once
#include "elementary.hpp"

#define FLOATS (VECTOR_BYTES / 4)

typedef struct { uint64s s[4]; } generator;

INLINE uint64s rotated(uint64s x, int by) { return x << by | x >> (64 - by); }

INLINE uint32s random_words(generator *g) {
    uint64s *s = g->s, result = rotated(s[0] + s[3], 23) + s[0], shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotated(s[3], 45);
    return (uint32s)result;
}

INLINE floats as_floats(uint32s words) { return __builtin_convertvector((int32s)words, floats); }

// Two vectors of independent standard Gaussians.
INLINE void gaussian_pair(generator *g, floats *first, floats *second) {
    uint32s high = random_words(g), low = random_words(g), turn = random_words(g);
    // 62 bits decide the radius, so the tails are true out to 9.3 standard deviations.
    floats fine = multiply_add(as_floats(low >> 1), all_floats(0x1p-62f), all_floats(0x1p-63f));
    floats uniform = multiply_add(as_floats(high >> 1), all_floats(0x1p-31f), fine);
    const floats no_shift = {};
    log_plus(&uniform, &no_shift, 1);
    floats radius = square_root(magnitude(uniform * 2.0f));
    // Taylor series on the right half of the circle; a spare bit mirrors it to the left.
    floats angle = as_floats(turn) * (1.57079633f * 0x1p-31f), square = angle * angle;
    floats sine = angle * polynomial(square, 1.0f, -1 / 6.0f, 1 / 120.0f, -1 / 5040.0f,
                                     1 / 362880.0f, -1 / 39916800.0f);
    floats cosine = polynomial(square, 1.0f, -1 / 2.0f, 1 / 24.0f, -1 / 720.0f, 1 / 40320.0f,
                               -1 / 3628800.0f);
    *first = radius * sine;
    *second = with_sign(radius, (floats)(low << 31)) * cosine;
}

// out = mean (1 - 2 bits) + deviation noise
INLINE void modulate(const uint8_t *bits, floats mean, floats deviation, floats noise, float *out) {
#if VECTOR_BYTES == 64
    uint32s words = (uint32s)_mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)bits));
#elif VECTOR_BYTES == 32
    uint32s words = (uint32s)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)bits));
#else
    uint32s words = {bits[0], bits[1], bits[2], bits[3]};
#endif
    floats result = multiply_add(deviation, noise, with_sign(mean, (floats)(words << 31)));
    memcpy(out, &result, sizeof result);
}
