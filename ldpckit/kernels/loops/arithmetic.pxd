# What the loops may do with a vector. Each build of them links one arithmetic of simd/.
# Cython takes `vec` for a float, which lets it pass + - * / on to the compiler's vector type.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t


cdef extern from "simd/lanes.hpp" nogil:
    ctypedef float vec
    ctypedef float value
    ctypedef uint64_t lane_set  # one bit for each lane

    const int LANES, ROWS_AT_ONCE, COLUMNS_IN_CACHE
    const bint FIXED_POINT
    const float LARGEST_MESSAGE, CERTAIN

    vec splat(value x)
    value to_value(float x)  # x is in the arithmetic's own units
    float to_llr(value belief, float step)
    # Quantises or copies one frame. False if it holds a NaN.
    bint read_llrs(const void* source, bint quantised, float step, value* row, int count)

    vec plus(vec belief, vec message)
    vec minus(vec belief, vec message)
    vec minus_masked(vec belief, vec message, vec mask)
    vec plus_weighed(vec belief, vec message, vec weight)
    vec minus_weighed(vec belief, vec message, vec weight)
    vec damped(vec fresh, vec gain, vec old, vec damping)  # gain * fresh + damping * old

    # A size is a magnitude, and a sign is a vector of which only the signs count.
    vec magnitude(vec x)
    vec smaller(vec size, vec other)
    vec larger(vec size, vec other)
    vec rescaled(vec size, vec scale)  # in fixed point the scale is below 1
    vec minus_size(vec size, vec offset)  # never below 0
    vec pick_if_equal(vec a, vec b, vec equal, vec other)
    vec sign_product(vec a, vec b)
    vec with_sign(vec x, vec sign)  # x, negated where the sign is negative

    # In float32 alone.
    vec multiply_add(vec a, vec b, vec c)
    vec positive_part_with_sign(vec x, vec sign)
    vec magnitude_up_to(vec x, vec limit)
    vec rough_quotient(vec a, vec b, float shift, vec* rest)
    const int SIDE_BY_SIDE  # the most vectors that the next two take
    void exp_minus(vec* x, int count)
    void log_plus(vec* x, const vec* shift, int count)

    vec load(const value* unaligned)
    vec merge(vec low, vec high, int split)
    vec gather(const value* cells, const int32_t* index)
    vec look_up(const value* row, int length, const int32_t* index)

    vec mask_without(lane_set cleared)
    vec masked(vec x, vec mask)
    vec pick(vec mask, vec where_set, vec where_clear)
    lane_set negative_lanes(vec x)
    lane_set zero_lanes(vec x)
    int first_lane(lane_set lanes)
    int count_lanes(lane_set lanes)
    void write_lanes(vec* target, const value* rows, int length, const int* lanes, int count)
    const vec* gather_lanes(const vec* beliefs, vec* room, int count)
    void read_lane_llrs(const vec* gathered, int lane, float step, float* llr, int count)
    void read_lane_bits(const lane_set* sets, int lane, uint8_t* bits, int count)
    void pack(const uint8_t* bits, uint8_t* packed, int count)

    int64_t claim(int64_t* counter, int64_t amount)  # atomic; gives the value before
    int peek(int* flag)
    void raise_flag(int* flag)
    void prefetch(const void* address)
    void prefetch_for_later(const void* address)
    unsigned flush_subnormals()
    void restore_subnormals(unsigned mode)
