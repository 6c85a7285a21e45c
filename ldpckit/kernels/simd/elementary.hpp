// Elementary functions on vectors of float32.
#pragma once
#include "vector.hpp"

#define SIGN_BIT INT32_MIN

// a b + c, fused where the processor can.
INLINE floats multiply_add(floats a, floats b, floats c) {
#if VECTOR_BYTES > 16
    return X86(fmadd_ps)(a, b, c);
#elif defined(NEON)
    return vfmaq_f32(c, a, b);
#else
    return a * b + c;
#endif
}

#ifdef X86
INLINE floats minimum(floats a, floats b) { return X86(min_ps)(a, b); }
INLINE floats maximum(floats a, floats b) { return X86(max_ps)(a, b); }
INLINE floats square_root(floats x) { return X86(sqrt_ps)(x); }
#elif defined(NEON)
INLINE floats minimum(floats a, floats b) { return vminnmq_f32(a, b); }
INLINE floats maximum(floats a, floats b) { return vmaxnmq_f32(a, b); }
INLINE floats square_root(floats x) { return vsqrtq_f32(x); }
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

// `size`, negated where `sign` is negative.
INLINE floats with_sign(floats size, floats sign) {
    return (floats)((int32s)size ^ ((int32s)sign & SIGN_BIT));
}

// A rough a / b, and a `rest` such that log(rough) + rest = log(a / b) + shift, for a tiny shift.
INLINE floats rough_quotient(floats a, floats b, float shift, floats *rest) {
#if VECTOR_BYTES == 64
    floats inverse = _mm512_rcp14_ps(b);
    *rest = multiply_add(-b, inverse, all_floats(1 + shift));
    return a * inverse;
#else
    *rest = all_floats(shift);
    return a / b;
#endif
}

// c0 + c1 x + c2 x^2 + ...
INLINE floats polynomial(floats, float c0) { return all_floats(c0); }
template <class... Higher>
INLINE floats polynomial(floats x, float c0, Higher... higher) {
    return multiply_add(polynomial(x, higher...), x, all_floats(c0));
}

// The next two work on `count` vectors in place, up to SIDE_BY_SIDE, and take each step on all of
// them before the next. A polynomial is one long chain of dependent steps, and the processor
// doesn't look far enough ahead to overlap chains that follow each other.
#define SIDE_BY_SIDE 8
#define EACH for (int k = 0; k < count; k++)

// exp(-x) for x from -87 to 87, and exactly 1 at 0. The minimax polynomial is good to 4e-6.
INLINE void exp_minus(floats *x, int count) {
    const float terms[] = {1.0f, 0.693032121f, 0.241379764f, 0.0520323688f, 0.013555747f};
    floats fraction[SIDE_BY_SIDE], mantissa[SIDE_BY_SIDE];
    EACH x[k] *= -1.44269504f;
#if VECTOR_BYTES == 64
    EACH fraction[k] = _mm512_reduce_ps(x[k], _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
#else
    const float rounder = 12582912.0f;  // adding 1.5 * 2^23 leaves an integer in the low bits
    EACH {
        floats whole = (x[k] - 0.5f) + rounder;
        fraction[k] = x[k] - (whole - rounder);
        x[k] = whole;
    }
#endif
    EACH mantissa[k] = all_floats(terms[4]);
    for (int i = 3; i >= 0; i--)
        EACH mantissa[k] = multiply_add(mantissa[k], fraction[k], all_floats(terms[i]));
#if VECTOR_BYTES == 64
    EACH x[k] = _mm512_scalef_ps(mantissa[k], x[k]);
#else
    EACH x[k] = (floats)((uint32s)mantissa[k] + ((uint32s)x[k] << 23));
#endif
}

// log(x) + shift for a positive x; the shift is free. The minimax polynomial is good to 2e-6.
INLINE void log_plus(floats *x, const floats *shift, int count) {
    const float terms[] = {0.99989596f,   -0.497780351f, 0.3171489f,
                           -0.192629243f, 0.0844238274f, -0.0179119126f};
    floats u[SIDE_BY_SIDE], slope[SIDE_BY_SIDE];  // the mantissa is 1 + u
#if VECTOR_BYTES == 64
    EACH u[k] = _mm512_getmant_ps(x[k], _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero) - 1.0f;
    EACH x[k] = _mm512_getexp_ps(x[k]);
#else
    EACH u[k] = (floats)(((int32s)x[k] & 0x007fffff) | 0x3f800000) - 1.0f;
    EACH x[k] = __builtin_convertvector(((int32s)x[k] >> 23) - 127, floats);
#endif
    EACH x[k] = multiply_add(x[k], all_floats(0.693147181f), shift[k]);
    EACH slope[k] = all_floats(terms[5]);
    for (int i = 4; i >= 0; i--) EACH slope[k] = multiply_add(slope[k], u[k], all_floats(terms[i]));
    EACH x[k] = multiply_add(u[k], slope[k], x[k]);
}
