# The power mean over paths, which turns their outcomes into a certainty equivalent.
#
# A run pushes NumPy's code out of the caches, and a dozen calls to it then cost a tenth of the run.
# The paths are added in a fixed order, so the result does not depend on the threads that ran them.

def power_mean(log_values, marks, double exponent, Py_ssize_t groups, /):
    """Summarise the paths for which `marks` is true.

    It gives their number, the log of their power mean, each path's first-order effect on that,
    the sum of the squared effects, and a list of the effects' sums over every `groups`th block.
    """
    cdef Array values = reading(log_values, 1), counted = reading(marks, 1, BOOL)
    cdef Py_ssize_t paths = values.shape[0], blocks = blocks_for(paths), count = 0
    require(counted.shape[0] == paths > 0 and groups > 0, "a mark for each path")
    effects = np.empty((blocks, LANES))
    cdef Array rows = writing(effects, 2), sums = scratch(groups + 1)
    cdef double heaviest, mean, sign = -1.0 if exponent < 0 else 1.0
    cdef double total[LANES]
    with nogil:
        # Terms are taken relative to the largest, so that none overflows. A path that does not
        # count holds NaN.
        fill(rows.row(blocks - 1), NAN)
        count = keep_marked(values.cell(0, 0), <unsigned char*>counted.address(0, 0), paths, sign,
                            rows.row(0))
        fill(total, -INFINITY)
        for block in range(blocks):
            raise_to(rows.row(block), total)
        heaviest = row_maximum(total)
        fill(total, 0.0)
        for block in range(blocks):
            add_utilities(heaviest, fabs(exponent), rows.row(block), total)
        mean = row_sum(total) / count
        clear(sums)
        for block in range(blocks):
            add_effects(mean, 1.0 / (count * ((1.0 + mean) * exponent if exponent else 1.0)),
                        rows.row(block), sums.row(block % groups), sums.row(groups))
    require(count >= 0, "a number for each path that counts")
    return (
        count,
        sign * heaviest + (log1p(mean) / exponent if exponent else mean),
        effects.reshape(-1)[:paths],
        row_sum(sums.row(groups)),
        [row_sum(sums.row(group)) for group in range(groups)],
    )


cdef inline Py_ssize_t keep_marked(lanes_in values, const unsigned char* marks, Py_ssize_t paths,
                                   double sign, lanes_out kept) noexcept nogil:
    """Return their number, or -1 if one of them is NaN."""
    cdef Py_ssize_t count = 0, numbers = 0
    cdef double value
    for path in range(paths):
        value = sign * values[path]
        value = value if marks[path] else NAN
        kept[path] = value
        count += marks[path] != 0
        numbers += value == value
    return count if numbers == count else -1


cdef inline void raise_to(lanes_in row, lanes_out largest) noexcept nogil:
    for lane in range(LANES):
        largest[lane] = at_least(largest[lane], row[lane])


cdef inline void add_utilities(double heaviest, double exponent, lanes_out row,
                               lanes_out total) noexcept nogil:
    """Turn x into exp(exponent (x - heaviest)) - 1, or x - heaviest if the exponent is 0."""
    cdef double logs[LANES]
    cdef double powers[LANES]
    cdef double x, series
    for lane in range(LANES):
        logs[lane] = at_least((exponent if exponent else 1.0) * (row[lane] - heaviest),
                              -700.0 if exponent else -INFINITY)
    if exponent:
        exp_row(logs, powers)
        for lane in range(LANES):
            # The series keeps its digits as the exponent nears 0.
            x = logs[lane]
            series = x * muladd(x, muladd(x, muladd(x, 1.0 / 24, 1.0 / 6), 0.5), 1.0)
            logs[lane] = series if x > -1e-3 else powers[lane] - 1.0
    for lane in range(LANES):
        row[lane] = logs[lane]
        total[lane] += logs[lane] if logs[lane] == logs[lane] else 0.0


cdef inline void add_effects(double mean, double weight, lanes_out row, lanes_out total,
                             lanes_out squares) noexcept nogil:
    for lane in range(LANES):
        row[lane] = weight * (row[lane] - mean) if row[lane] == row[lane] else 0.0
        total[lane] += row[lane]
        squares[lane] = muladd(row[lane], row[lane], squares[lane])
