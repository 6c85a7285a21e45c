"""Asks an x86-64 processor what it can run. Every other processor answers with zeros.

Not `__builtin_cpu_supports`: it needs a run-time library that some toolchains lack, and in Zig's
it says no to everything.
"""

from libc.stdint cimport uint32_t


cdef extern from *:
    """
    #ifdef __x86_64__
    #include <cpuid.h>
    static uint32_t enabled_state(void) {
        uint32_t low, high;
        __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
        return low;
    }
    #else
    #define __get_cpuid_count(...) 0
    #define enabled_state() 0
    #endif
    """
    bint cpuid "__get_cpuid_count"(
        uint32_t leaf, uint32_t subleaf, uint32_t* eax, uint32_t* ebx, uint32_t* ecx, uint32_t* edx
    )
    uint32_t enabled_state()


cdef enum:
    OSXSAVE = 1 << 27  # without it, xgetbv is an illegal instruction


def feature_registers():
    """ECX of cpuid's leaf 1, EBX of its leaf 7, and XCR0."""
    cdef uint32_t eax = 0, ebx = 0, ecx = 0, edx = 0
    cdef uint32_t leaf_1 = ecx if cpuid(1, 0, &eax, &ebx, &ecx, &edx) else 0
    cdef uint32_t leaf_7 = ebx if cpuid(7, 0, &eax, &ebx, &ecx, &edx) else 0
    return leaf_1, leaf_7, enabled_state() if leaf_1 & OSXSAVE else 0
