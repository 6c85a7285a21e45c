// Moving values into and out of single lanes, for the arithmetic that VALUE_BITS selects.
#pragma once
#if VALUE_BITS == 32
#include "float32.hpp"
#else
#include "fixed_point.hpp"
#endif

#define LANES (VECTOR_BYTES * 8 / VALUE_BITS)

#if LANES == 64
typedef uint64_t lane_set;
#elif LANES == 32
typedef uint32_t lane_set;
#else
typedef uint16_t lane_set;
#endif

#define first_lane(set) __builtin_ctzll(set)
#define count_lanes(set) __builtin_popcountll(set)

// The lanes of a comparison's result that are true.
template <class Comparison>
INLINE lane_set true_lanes(Comparison result) {
#if defined(X86) && VECTOR_BYTES < 64 && VALUE_BITS == 32
    return X86(movemask_ps)((floats)result);
#elif defined(X86) && VECTOR_BYTES < 64 && VALUE_BITS == 8
    return X86(movemask_epi8)((raw_bits)result);
#elif VECTOR_BYTES == 32
    __m256i words = (__m256i)result;
    return _mm_movemask_epi8(
        _mm_packs_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1)));
#elif defined(X86) && VECTOR_BYTES == 16
    return _mm_movemask_epi8(_mm_packs_epi16((raw_bits)result, raw_bits{}));
#elif defined(NEON) && VALUE_BITS == 32
    return vaddvq_u32((uint32s)result & uint32s{1, 2, 4, 8});
#elif defined(NEON) && VALUE_BITS == 16
    return vaddvq_u16((uint16s)result & uint16s{1, 2, 4, 8, 16, 32, 64, 128});
#elif defined(NEON)
    uint8s bits = (uint8s)result & uint8s{1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    return vaddvq_u16((uint16s)vzip1q_u8(bits, vextq_u8(bits, bits, 8)));
#else
    lane_set set = 0;
    for (int lane = 0; lane < LANES; lane++) set |= (lane_set)(result[lane] & 1) << lane;
    return set;
#endif
}

#if VECTOR_BYTES == 64 && VALUE_BITS == 32
INLINE lane_set negative_lanes(vec x) { return _mm512_cmp_ps_mask(x, vec{}, _CMP_LT_OQ); }
#elif VECTOR_BYTES == 64 && VALUE_BITS == 16
INLINE lane_set negative_lanes(vec x) { return _mm512_movepi16_mask((raw_bits)x); }
#elif VECTOR_BYTES == 64
INLINE lane_set negative_lanes(vec x) { return _mm512_movepi8_mask((raw_bits)x); }
#else
INLINE lane_set negative_lanes(vec x) { return true_lanes(x < 0); }
#endif

INLINE lane_set zero_lanes(vec x) { return negative_lanes(x == 0 ? splat(-1) : splat(0)); }

// A mask that clears the given lanes.
INLINE vec mask_without(lane_set cleared) {
    vec mask;
    for (int lane = 0; lane < LANES; lane++)
        memset((value *)&mask + lane, cleared >> lane & 1 ? 0 : 255, sizeof(value));
    return mask;
}

INLINE vec load(const value *from) {
    vec x;
    memcpy(&x, from, sizeof x);
    return x;
}

// The lanes of `low` below `split`, and those of `high` from there on.
INLINE vec merge(vec low, vec high, int split) {
#if VECTOR_BYTES == 64 && VALUE_BITS == 32
    return _mm512_mask_mov_ps(high, _bzhi_u32(-1, split), low);
#elif VECTOR_BYTES == 64
    return (vec)FOR_VALUES(mask_mov)((raw_bits)high, _bzhi_u64(-1, split), (raw_bits)low);
#else
    static const int64_t halves[8] = {-1, -1, -1, -1, 0, 0, 0, 0};
    int8s below = (int8s)load((const value *)(halves + 4) - split);
    return (vec)(below < 0 ? (int8s)low : (int8s)high);
#endif
}

// Lane by lane: the gather instructions are no faster on AMD's cores, and several times slower on
// those of Intel's that have the microcode against Downfall.
INLINE vec gather(const value *cells, const int32_t *index) {
    vec x = {};
#pragma GCC unroll 64
    for (int lane = 0; lane < LANES; lane++) x[lane] = cells[index[lane]];
    return x;
}

// The same from a short row, which may be read up to a vector past its `length`.
INLINE vec look_up(const value *row, int length, const int32_t *index) {
#if VECTOR_BYTES > 16 && VALUE_BITS == 32
    int32s at;
    memcpy(&at, index, sizeof at);
#if VECTOR_BYTES == 64
#define PERMUTED(part) _mm512_permutexvar_ps((raw_bits)at, load(part))
#else
#define PERMUTED(part) _mm256_permutevar8x32_ps(load(part), (raw_bits)at)
#endif
    vec found = PERMUTED(row);
#pragma GCC unroll 1
    for (int first = LANES; first < length; first += LANES)
        found = at >= first ? PERMUTED(row + first) : found;
    return found;
#else
    return gather(row, index);
#endif
}

// How many rows `write_lanes` takes at once: as many values as 16 bytes hold.
#define ROWS_AT_ONCE (128 / VALUE_BITS)
// The most beliefs that `gather_lanes` takes.
#define COLUMNS_IN_CACHE 128

#if VECTOR_BYTES > 16 || defined(NEON)
#if defined(NEON) && VALUE_BITS == 32
#define INTERLEAVE(x86, arm, a, b) (raw_bits) arm##_f32((vec)a, (vec)b)
#elif defined(NEON)
#define INTERLEAVE(x86, arm, a, b) (raw_bits) NEON_VALUES(arm)((vec)a, (vec)b)
#elif VALUE_BITS == 32
#define INTERLEAVE(x86, arm, a, b) X86(x86##_epi32)(a, b)
#else
#define INTERLEAVE(x86, arm, a, b) FOR_VALUES(x86)(a, b)
#endif

// Transposes each 16-byte part of the block on its own.
INLINE void transpose_parts(raw_bits *block) {
    const int half = ROWS_AT_ONCE / 2;
    for (int stage = 1; stage < ROWS_AT_ONCE; stage *= 2) {
        raw_bits mixed[ROWS_AT_ONCE];
        for (int i = 0; i < half; i++) {
            mixed[2 * i] = INTERLEAVE(unpacklo, vzip1q, block[i], block[i + half]);
            mixed[2 * i + 1] = INTERLEAVE(unpackhi, vzip2q, block[i], block[i + half]);
        }
        for (int i = 0; i < ROWS_AT_ONCE; i++) block[i] = mixed[i];
    }
}

// target[j][lanes[r]] = rows[r][j], for `count` rows of `length` values, a multiple of LANES.
static inline void write_lanes(vec *target, const value *rows, int length, const int *lanes,
                               int count) {
    int8s route = int8s{} - 1;  // for each byte of a vector, its place in a column, or -1
    const value *row[ROWS_AT_ONCE];
    for (int r = 0; r < ROWS_AT_ONCE; r++) row[r] = rows + (r < count ? (size_t)r * length : 0);
    for (int r = 0; r < count; r++)
        for (size_t byte = 0; byte < sizeof(value); byte++)
            route[lanes[r] * sizeof(value) + byte] = r * sizeof(value) + byte;
#if VECTOR_BYTES == 64
    const __mmask64 written = ~_mm512_movepi8_mask((raw_bits)route);
#elif VECTOR_BYTES == 32
    const raw_bits kept = (raw_bits)(route < 0);
#endif
    for (int start = 0; start < length; start += LANES) {
        raw_bits block[ROWS_AT_ONCE];
        for (int r = 0; r < ROWS_AT_ONCE; r++) block[r] = *(const raw_bits *)(row[r] + start);
        for (int j = 0; j < LANES; j++) prefetch(target + start + 2 * LANES + j);
        transpose_parts(block);
        for (int part = 0; part < VECTOR_BYTES / 16; part++) {
            raw_bits *out = (raw_bits *)target + start + part * ROWS_AT_ONCE;
            for (int i = 0; i < ROWS_AT_ONCE; i++) {
#ifdef NEON
                out[i] = (raw_bits)vqtbx1q_u8((uint8s)out[i], (uint8s)block[i], (uint8s)route);
#elif VECTOR_BYTES == 64
                __m128i column = ((const __m128i *)(block + i))[part];
                out[i] = _mm512_mask_shuffle_epi8(out[i], written, _mm512_broadcast_i32x4(column),
                                                  (raw_bits)route);
#else
                __m128i column = ((const __m128i *)(block + i))[part];
                out[i] = (out[i] & kept) |
                         _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(column), (raw_bits)route);
#endif
            }
        }
    }
}
#else
static inline void write_lanes(vec *target, const value *rows, int length, const int *lanes,
                               int count) {
    for (int start = 0; start < length; start += LANES)
        for (int r = 0; r < count; r++) {
            value *out = (value *)(target + start) + lanes[r];
            const value *in = rows + (size_t)r * length + start;
            for (int j = 0; j < LANES; j++) out[j * LANES] = in[j];
        }
}
#endif

// `read_lane_llrs` gives the LLRs of one lane of `count` beliefs, which `gather_lanes` has first
// rearranged, in `room` if need be. Integers are converted far sooner where they lie side by side.
#if FIXED_POINT && (VECTOR_BYTES > 16 || defined(NEON))
static inline const vec *gather_lanes(const vec *beliefs, vec *room, int count) {
    for (int start = 0; start < count; start += ROWS_AT_ONCE) {
        raw_bits block[ROWS_AT_ONCE];
        for (int j = 0; j < ROWS_AT_ONCE; j++) block[j] = (raw_bits)beliefs[start + j];
        transpose_parts(block);
        for (int j = 0; j < ROWS_AT_ONCE; j++) room[start + j] = (vec)block[j];
    }
    return room;
}

static inline void read_lane_llrs(const vec *gathered, int lane, float step,
                                  float *__restrict llr, int count) {
    alignas(VECTOR_BYTES) value row[COLUMNS_IN_CACHE];
    for (int start = 0; start < count; start += ROWS_AT_ONCE) {
        const value *parts = (const value *)(gathered + start + lane % ROWS_AT_ONCE);
        memcpy(row + start, parts + lane / ROWS_AT_ONCE * ROWS_AT_ONCE, 16);
    }
    for (int j = 0; j < count; j++) llr[j] = to_llr(row[j], step);
}
#else
static inline const vec *gather_lanes(const vec *beliefs, vec *, int) { return beliefs; }

static inline void read_lane_llrs(const vec *gathered, int lane, float step,
                                  float *__restrict llr, int count) {
    for (int j = 0; j < count; j++) llr[j] = to_llr(((const value *)(gathered + j))[lane], step);
}
#endif

// bits[j] = 1 where sets[j] holds `lane`, else 0.
static inline void read_lane_bits(const lane_set *__restrict sets, int lane,
                                  uint8_t *__restrict bits, int count) {
    const lane_set bit = (lane_set)1 << lane;
    for (int j = 0; j < count; j++) bits[j] = (sets[j] & bit) != 0;
}

// Eight bits to a byte, the lowest first.
static inline void pack(const uint8_t *__restrict bits, uint8_t *__restrict packed, int count) {
    int j = 0;
#ifdef X86
    for (; j + VECTOR_BYTES <= count; j += VECTOR_BYTES) {
        uint16s pairs;
        memcpy(&pairs, bits + j, sizeof pairs);
#if VECTOR_BYTES == 64
        uint64_t word = _mm512_movepi8_mask((raw_bits)(pairs << 7));
#else
        uint32_t word = X86(movemask_epi8)((raw_bits)(pairs << 7));
#endif
        memcpy(packed + j / 8, &word, VECTOR_BYTES / 8);
    }
#endif
    for (; j < count; j += 8) {
        uint64_t eight = 0;
        if (j + 8 <= count)
            memcpy(&eight, bits + j, 8);
        else
            for (int i = 0; j + i < count; i++) eight |= (uint64_t)bits[j + i] << 8 * i;
        packed[j / 8] = eight * 0x0102040810204080 >> 56;
    }
}
