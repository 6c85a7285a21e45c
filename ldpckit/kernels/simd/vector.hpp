// One SIMD register as a type, at the width that the compiler's flags allow.
// Beside x86's and ARM's own instructions, everything has a portable form in the vector
// extensions of gcc and clang.
#pragma once
#include <stdint.h>
#include <string.h>

#if defined(__AVX512BW__) && defined(__AVX512DQ__)
#define VECTOR_BYTES 64
#define X86(operation) _mm512_##operation
#elif defined(__AVX2__) && defined(__FMA__)
#define VECTOR_BYTES 32
#define X86(operation) _mm256_##operation
#else
#define VECTOR_BYTES 16
#if defined(__SSE2__)
#define X86(operation) _mm_##operation
#elif defined(__aarch64__)
#define NEON 1
#include <arm_neon.h>
#endif
#endif

#ifdef X86
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))
#define VECTOR_OF(type, name) typedef type name __attribute__((vector_size(VECTOR_BYTES)))

VECTOR_OF(float, floats);
VECTOR_OF(int8_t, int8s);
VECTOR_OF(int16_t, int16s);
VECTOR_OF(int32_t, int32s);
VECTOR_OF(uint8_t, uint8s);
VECTOR_OF(uint16_t, uint16s);
VECTOR_OF(uint32_t, uint32s);
VECTOR_OF(uint64_t, uint64s);
VECTOR_OF(long long, raw_bits);  // what the integer intrinsics take

// x - 0 is x even for -0, so the subtraction costs nothing.
INLINE floats all_floats(float x) { return x - floats{}; }

#define claim(counter, amount) __atomic_fetch_add(counter, amount, __ATOMIC_RELAXED)
#define peek(flag) __atomic_load_n(flag, __ATOMIC_RELAXED)
#define raise_flag(flag) __atomic_store_n(flag, 1, __ATOMIC_RELAXED)
#define prefetch(address) __builtin_prefetch(address)
#define prefetch_for_later(address) __builtin_prefetch(address, 0, 2)

// Products of tiny numbers underflow all the time, and x86 takes 100 cycles over a subnormal.
#ifdef X86
INLINE unsigned flush_subnormals() {
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | 0x8040);
    return mode;
}
INLINE void restore_subnormals(unsigned mode) { _mm_setcsr(mode); }
#else
INLINE unsigned flush_subnormals() { return 0; }
INLINE void restore_subnormals(unsigned) {}
#endif
