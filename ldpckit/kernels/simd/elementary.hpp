// Elementary functions on vectors of float32.
#pragma once
#include "vector.hpp"

#define SIGN_BIT INT32_MIN

// a b + c, fused where the processor can.
INLINE floats multiply_add(floats a, floats b, floats c) {
#if VECTOR_BYTES > 16
    return X86(fmadd_ps)(a, b, c);
#else
    return a * b + c;
#endif
}

#ifdef X86
INLINE floats minimum(floats a, floats b) { return X86(min_ps)(a, b); }
INLINE floats maximum(floats a, floats b) { return X86(max_ps)(a, b); }
INLINE floats square_root(floats x) { return X86(sqrt_ps)(x); }
#else
INLINE floats minimum(floats a, floats b) { return a < b ? a : b; }
INLINE floats maximum(floats a, floats b) { return a > b ? a : b; }
INLINE floats square_root(floats x) {
    for (int i = 0; i < VECTOR_BYTES / 4; i++) x[i] = __builtin_sqrtf(x[i]);
    return x;
}
#endif

INLINE floats magnitude(floats x) { return (floats)((int32s)x & ~SIGN_BIT); }

// min(|x|, limit)
INLINE floats magnitude_up_to(floats x, floats limit) {
#if VECTOR_BYTES == 64
    return _mm512_range_ps(x, limit, 0b1010);
#else
    return minimum(magnitude(x), limit);
#endif
}

// Carries the sign of a b. Its other bits mean nothing.
INLINE floats sign_product(floats a, floats b) { return (floats)((int32s)a ^ (int32s)b); }

// `size`, which isn't negative, with the sign of `sign`.
INLINE floats with_sign(floats size, floats sign) {
    return (floats)((int32s)size ^ ((int32s)sign & SIGN_BIT));
}

// c0 + c1 x + c2 x^2 + ...
INLINE floats polynomial(floats, float c0) { return all_floats(c0); }
template <class... Higher>
INLINE floats polynomial(floats x, float c0, Higher... higher) {
    return multiply_add(polynomial(x, higher...), x, all_floats(c0));
}

// exp(-x) for x from 0 to 87, and exactly 1 at 0. The minimax polynomial is good to 1e-7.
INLINE floats exp_minus(floats x) {
    floats power = x * -1.44269504f;
#if VECTOR_BYTES == 64
    floats fraction = _mm512_reduce_ps(power, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
#else
    const float rounder = 12582912.0f;  // adding 1.5 * 2^23 leaves an integer in the low bits
    floats whole = (power - 0.5f) + rounder;
    floats fraction = power - (whole - rounder);
#endif
    floats mantissa = polynomial(fraction, 1.0f, 0.693151739f, 0.240159271f, 0.0558186761f,
                                 0.00899099507f, 0.00187931862f);
#if VECTOR_BYTES == 64
    return _mm512_scalef_ps(mantissa, power);
#else
    return (floats)((uint32s)mantissa + ((uint32s)whole << 23));
#endif
}

// log(x) + shift for a positive x; the shift is free. The minimax polynomial is good to 3e-7.
INLINE floats log_plus(floats x, float shift) {
#if VECTOR_BYTES == 64
    floats exponent = _mm512_getexp_ps(x);
    floats mantissa = _mm512_getmant_ps(x, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero);
#else
    floats exponent = __builtin_convertvector(((int32s)x >> 23) - 127, floats);
    floats mantissa = (floats)(((int32s)x & 0x007fffff) | 0x3f800000);
#endif
    floats u = mantissa - 1.0f;
    floats slope = polynomial(u, 0.999980175f, -0.499450135f, 0.328083314f, -0.225369963f,
                              0.133797906f, -0.0544362563f, 0.0105421408f);
    return multiply_add(u, slope, multiply_add(exponent, all_floats(0.693147181f), all_floats(shift)));
}
