# From symbols to LLRs, with a symbol in each lane. A point x costs |y - x|² / N₀, and
#
#     LLR = log Σ exp(-cost) over the points whose bit is 0  -  the same over those whose bit is 1.
#
# Max-log keeps only the cheapest point of each sum. The exact sums are kept with a scale each, or
# for PSK and APSK at a modest SNR on one scale, which takes half the work.

from libc.string cimport memset

from ldpckit.kernels.link.link cimport Demapping


cdef extern from "simd/float32.hpp" nogil:
    floats minimum(floats a, floats b)
    floats magnitude(floats x)
    floats magnitude_up_to(floats x, floats limit)
    floats with_sign(floats size, floats sign)
    floats multiply_add(floats a, floats b, floats c)
    floats pick(floats sign, floats where_negative, floats elsewhere)
    void exp_minus(floats* x, int count)
    void log_plus(floats* x, const floats* shift, int count)
    unsigned flush_subnormals()
    void restore_subnormals(unsigned mode)


cdef enum:
    ABREAST = 4  # vectors that take each step together, so that their chains overlap
    ALIGNMENT = 64
    # Costs up to this size round to about 1e-4.
    LARGEST_DIRECT_COST = 1000
    # From this SNR of a corner on, most rows have an LLR beyond the 65 or so that one scale spans.
    LARGEST_DIRECT_SNR = 60
    # float32 holds the ratio of exp(t) to exp(-t) up to this t, which few symbols pass at that SNR.
    LARGEST_CORRELATION = 43
    LARGEST_PAIRED_SNR = 13


cdef struct Row:
    floats v[ABREAST]


cdef struct Sum:
    # A sum over points, as factor · exp(-least). Each has a scale of its own, since at a high SNR
    # the sums of one symbol lie further apart than float32 reaches.
    floats least[ABREAST]
    floats factor[ABREAST]


cdef struct Axis:
    # (y - x)² / N₀ = d (d / N₀ + pull) + a constant, where d = near - x, and `near` is y held
    # within the constellation. The constant would swamp the costs of a distant y.
    floats near[ABREAST]
    floats pull[ABREAST]


cdef inline floats within(floats x, float limit) noexcept nogil:
    return with_sign(magnitude_up_to(x, all_floats(limit)), x)


cdef inline void locate(Axis* axis, const Row* y, const Row* precision, float reach) noexcept nogil:
    cdef floats beyond
    cdef int k
    for k in range(ABREAST):
        axis.near[k] = within(y.v[k], reach)
        # With the bounds on the points and the precision, these limits keep every cost finite.
        beyond = within(y.v[k] - axis.near[k], 1e30)
        axis.pull[k] = within(precision.v[k] * (beyond + beyond), 1e30)


cdef inline floats cost(const Axis* axis, const Row* precision, int k, float x) noexcept nogil:
    cdef floats d = axis.near[k] - all_floats(x)
    return d * multiply_add(d, precision.v[k], axis.pull[k])


cdef inline void add_sums(
    const Sum* a, const Sum* b, Sum* total, bint exact, bint of_points
) noexcept nogil:
    """`total` may be `a`. With `of_points` both are single points, whose factors aren't stored."""
    cdef floats gap[ABREAST]
    cdef floats ratio[ABREAST]
    cdef int k
    for k in range(ABREAST):
        gap[k] = a.least[k] - b.least[k]
        total.least[k] = minimum(a.least[k], b.least[k])
    if not exact:
        return
    for k in range(ABREAST):
        ratio[k] = magnitude_up_to(gap[k], all_floats(80))
    exp_minus(ratio, ABREAST)
    for k in range(ABREAST):
        if of_points:
            total.factor[k] = ratio[k] + all_floats(1)
        else:
            total.factor[k] = multiply_add(
                ratio[k],
                pick(gap[k], b.factor[k], a.factor[k]),
                pick(gap[k], a.factor[k], b.factor[k]),
            )


cdef void sum_out(
    const Sum* table, int size, int kept, bint highest, Sum* out, bint exact, bint of_points
) noexcept nogil:
    """Halve a table until it has `kept` entries, summing over its highest or its lowest bits."""
    cdef int i, step = 1 if highest else 2, apart
    while size > kept:
        size //= 2
        apart = size if highest else 1
        if of_points:
            for i in range(size):
                add_sums(table + step * i, table + step * i + apart, out + i, exact, True)
        else:
            for i in range(size):
                add_sums(table + step * i, table + step * i + apart, out + i, exact, False)
        table, of_points = out, False


cdef void llrs_of(
    Sum* table, int bits, Row* llr, int step, bint exact, bint of_points
) noexcept nogil:
    """The LLRs of a table with a sum for each label. As much room again must follow it.

    Each half of the bits gets a table of its own, so that a point is added twice, and not once
    for every bit.
    """
    cdef int size = 1 << bits, low = bits // 2, high = bits - low, k
    cdef Sum* half = table + size
    cdef floats gap[ABREAST]
    if bits > 1:
        sum_out(table, size, 1 << high, False, half, exact, of_points)
        llrs_of(half, high, llr, step, exact, False)
        sum_out(table, size, 1 << low, True, half, exact, of_points)
        llrs_of(half, low, llr + high * step, step, exact, False)
        return
    for k in range(ABREAST):
        llr.v[k] = gap[k] = table[1].least[k] - table[0].least[k]
    if exact and not of_points:
        for k in range(ABREAST):
            llr.v[k] = table[0].factor[k] / table[1].factor[k]
        log_plus(llr.v, gap, ABREAST)


cdef inline int labels_of(const Demapping* job) noexcept nogil:
    return 1 << (job.bits // 2 if job.by_axis else job.bits)


cdef size_t demapping_workspace(const Demapping* job) noexcept nogil:
    return ALIGNMENT + 2 * job.bits * sizeof(Row) + 2 * labels_of(job) * sizeof(Sum)


cdef void demap_row(
    const Demapping* job, const Row* y, const Row* precision, Sum* table, Row* llr
) noexcept nogil:
    cdef Axis axes[2]
    cdef int part, label, k
    cdef float real, imaginary
    for part in range(2):
        locate(axes + part, y + part, precision, job.reach[part])
    if job.by_axis:
        for part in range(2):
            for label in range(labels_of(job)):
                real = job.points[label]
                for k in range(ABREAST):
                    table[label].least[k] = cost(axes + part, precision, k, real)
            llrs_of(table, job.bits // 2, llr + part, 2, job.exact, True)
        return
    for label in range(labels_of(job)):
        real, imaginary = job.points[2 * label], job.points[2 * label + 1]
        for k in range(ABREAST):
            table[label].least[k] = (
                cost(axes, precision, k, real) + cost(axes + 1, precision, k, imaginary)
            )
    llrs_of(table, job.bits, llr, 1, job.exact, True)


cdef inline float corner_energy(const Demapping* job) noexcept nogil:
    return job.reach[0] * job.reach[0] + job.reach[1] * job.reach[1]


cdef inline void likelihoods(
    const Demapping* job, const Row* pull, const Row* precision, Row* table
) noexcept nogil:
    """Each point's likelihood over the nearest one's. The costs leave out |y|² / N₀."""
    cdef Row least, term
    cdef int label, k
    cdef float real, imaginary
    for k in range(ABREAST):
        least.v[k] = all_floats(LARGEST_DIRECT_COST)
    for label in range(labels_of(job)):
        real, imaginary = job.points[2 * label], job.points[2 * label + 1]
        for k in range(ABREAST):
            term.v[k] = precision.v[k] * all_floats(real * real + imaginary * imaginary)
            term.v[k] = multiply_add(pull[0].v[k], all_floats(real), term.v[k])
            term.v[k] = multiply_add(pull[1].v[k], all_floats(imaginary), term.v[k])
            least.v[k] = minimum(least.v[k], term.v[k])
        for k in range(ABREAST):
            table[label].v[k] = term.v[k]
    for label in range(labels_of(job)):
        for k in range(ABREAST):
            term.v[k] = minimum(table[label].v[k] - least.v[k], all_floats(80))
        exp_minus(term.v, ABREAST)
        for k in range(ABREAST):
            table[label].v[k] = term.v[k]


cdef inline void likelihoods_in_pairs(
    const Demapping* job, const Row* pull, Row* table, Row* margin
) noexcept nogil:
    """PSK's points share |x|² too, so opposite ones have the likelihoods exp(t) and exp(-t)."""
    cdef Row term
    cdef int label, opposite, k
    cdef floats real, imaginary, room
    for label in range(labels_of(job)):
        opposite = job.opposite[label]
        if opposite < label:
            continue
        real, imaginary = all_floats(job.points[2 * label]), all_floats(job.points[2 * label + 1])
        for k in range(ABREAST):
            term.v[k] = multiply_add(pull[0].v[k], real, pull[1].v[k] * imaginary)
            room = all_floats(LARGEST_CORRELATION) - magnitude(term.v[k])
            margin.v[k] = minimum(margin.v[k], room)
        exp_minus(term.v, ABREAST)
        for k in range(ABREAST):
            table[label].v[k], table[opposite].v[k] = term.v[k], all_floats(1) / term.v[k]


cdef void demap_row_directly(
    const Demapping* job, const Row* y, const Row* precision, Row* table, Row* llr, Row* margin
) noexcept nogil:
    """The exact LLRs from likelihoods on one scale. They hold where `margin` is positive."""
    cdef Row pull[2]
    cdef Row nothing, term, zeros, ones, smallest
    cdef int size = labels_of(job), label, bit, k
    # Terms are held above exp(-80), which must add less than 1e-4 to a sum.
    cdef float least_sum = 2e-31 * size
    cdef floats bound
    for k in range(ABREAST):
        pull[0].v[k] = within(y[0].v[k], 1e30) * precision.v[k] * all_floats(-2)
        pull[1].v[k] = within(y[1].v[k], 1e30) * precision.v[k] * all_floats(-2)
        margin.v[k] = smallest.v[k] = all_floats(1)
    if job.opposite and not job.precision_by_symbol and job.precision[0] * (
        job.points[0] * job.points[0] + job.points[1] * job.points[1]
    ) < LARGEST_PAIRED_SNR:
        likelihoods_in_pairs(job, pull, table, margin)
    else:
        likelihoods(job, pull, precision, table)
    # The lowest bit's two sums, and then the table without that bit.
    for bit in range(job.bits - 1, -1, -1):
        size //= 2
        for k in range(ABREAST):
            zeros.v[k] = ones.v[k] = nothing.v[k] = all_floats(0)
        for label in range(size):
            for k in range(ABREAST):
                zeros.v[k] += table[2 * label].v[k]
                ones.v[k] += table[2 * label + 1].v[k]
                table[label].v[k] = table[2 * label].v[k] + table[2 * label + 1].v[k]
        for k in range(ABREAST):
            smallest.v[k] = minimum(smallest.v[k], minimum(zeros.v[k], ones.v[k]))
            term.v[k] = zeros.v[k] / ones.v[k]
        log_plus(term.v, nothing.v, ABREAST)
        for k in range(ABREAST):
            llr[bit].v[k] = term.v[k]
    for k in range(ABREAST):
        bound = precision.v[k] * all_floats(corner_energy(job))
        bound += (magnitude(pull[0].v[k]) + magnitude(pull[1].v[k])) * all_floats(
            job.reach[0] + job.reach[1]
        )
        bound = all_floats(LARGEST_DIRECT_COST) - bound
        bound = pick(bound, bound, margin.v[k])
        margin.v[k] = pick(bound, bound, smallest.v[k] - all_floats(least_sum))


cdef void demap_row_either_way(
    const Demapping* job, const Row* y, const Row* precision, Sum* table, Row* llr
) noexcept nogil:
    """Each lane chooses for itself, so that no LLR depends on the symbols beside it."""
    cdef Row margin
    cdef Row* scaled = llr + job.bits
    cdef floats lowest
    cdef bint any_fails = False
    cdef int bit, k
    demap_row_directly(job, y, precision, <Row*>table, llr, &margin)
    lowest = margin.v[0]
    for k in range(1, ABREAST):
        lowest = minimum(lowest, margin.v[k])
    for k in range(FLOATS):
        any_fails |= (<float*>&lowest)[k] < 0
    if any_fails:
        demap_row(job, y, precision, table, scaled)
        for bit in range(job.bits):
            for k in range(ABREAST):
                llr[bit].v[k] = pick(margin.v[k], scaled[bit].v[k], llr[bit].v[k])


cdef inline void interleave(const Row* llr, size_t bits, size_t count, float* out) noexcept nogil:
    cdef size_t lane, bit
    for lane in range(count):
        for bit in range(bits):
            out[lane * bits + bit] = (<const float*>&llr[bit])[lane]


cdef void demap(const Demapping* job, char* workspace) noexcept nogil:
    cdef Row* llr = <Row*>(workspace + ALIGNMENT - <size_t>workspace % ALIGNMENT)
    cdef Row y[2]
    cdef Row precision
    cdef size_t first = 0, lanes = ABREAST * FLOATS, bits = job.bits, count, lane, bit
    cdef const float* symbols
    cdef float* out
    cdef int k
    cdef Sum* table = <Sum*>(llr + 2 * bits)
    cdef bint directly = job.exact and not job.by_axis and bits > 1 and (
        job.precision_by_symbol or job.precision[0] * corner_energy(job) < LARGEST_DIRECT_SNR
    )
    cdef unsigned mode = flush_subnormals()
    memset(y, 0, sizeof(y))
    for k in range(ABREAST):
        precision.v[k] = all_floats(job.precision[0])
    while first < job.count:
        count = min(lanes, job.count - first)
        symbols, out = job.symbols + 2 * first, job.llr + bits * first
        for lane in range(count):
            (<float*>&y[0])[lane] = symbols[2 * lane]
            (<float*>&y[1])[lane] = symbols[2 * lane + 1]
        if job.precision_by_symbol:
            memcpy(&precision, job.precision + first, count * sizeof(float))
        if directly:
            demap_row_either_way(job, y, &precision, table, llr)
        else:
            demap_row(job, y, &precision, table, llr)
        # With these as constants, the compiler shuffles whole vectors.
        if bits == 2:
            interleave(llr, 2, count, out)
        elif bits == 3:
            interleave(llr, 3, count, out)
        elif bits == 4:
            interleave(llr, 4, count, out)
        else:
            for bit in range(bits):
                for lane in range(count):
                    out[lane * bits + bit] = (<float*>&llr[bit])[lane]
        first += count
    restore_subnormals(mode)
