# The operations of a rule, each on whole rows. _inputs/formulas/program.py lists them.
#
# Users can reach any value, so each function gives what C's would for zeros, negative numbers,
# infinities and NaN, and no lane's result depends on another's.

from libc.math cimport copysign

from irsdc._core cimport INT64


# In the order of `Operation` in _inputs/formulas/graph.py.
cdef enum Operation:
    ROW_COPY, ROW_ADD, ROW_SUBTRACT, ROW_MULTIPLY, ROW_DIVIDE, ROW_POWER
    ROW_LESS, ROW_AT_MOST, ROW_EQUAL, ROW_SELECT
    ROW_EXP, ROW_LOG, ROW_SQRT, ROW_TANH, ROW_ABS, ROW_MIN, ROW_MAX
    OPERATIONS


# A step is its operation, the row that it writes, and three rows that it may read.
cdef enum:
    STEP_FIELDS = 5


cdef Array checked_steps(steps, Py_ssize_t rows):
    cdef Array table = reading(steps, 2, INT64)
    cdef const int64_t* step
    require(table.shape[1] == STEP_FIELDS, "five numbers for each step")
    for index in range(table.shape[0]):
        step = <int64_t*>table.address(index, 0)
        require(0 <= step[0] < OPERATIONS, "known operations")
        for field in range(1, STEP_FIELDS):
            require(0 <= step[field] < rows and (field == 1 or step[field] != step[1]),
                    "steps that write one row from others")
    return table


cdef void take_steps(Array steps, Array rows) noexcept nogil:
    cdef const int64_t* step
    for index in range(steps.shape[0]):
        step = <int64_t*>steps.address(index, 0)
        operate(<Operation>step[0], rows.row(step[2]), rows.row(step[3]), rows.row(step[4]),
                rows.row(step[1]))


def run_steps(steps, values, /):
    """Take the steps on each block of `values`, an array of shape (blocks, rows, LANES)."""
    cdef Array blocks = writing(values, 3), rows = scratch(blocks.shape[1])
    cdef Array table = checked_steps(steps, blocks.shape[1])
    require(blocks.shape[2] == LANES, "rows")
    for block in range(blocks.shape[0]):
        memcpy(rows.row(0), blocks.cell(block, 0), rows.shape[0] * LANES * sizeof(double))
        take_steps(table, rows)
        memcpy(blocks.cell(block, 0), rows.row(0), rows.shape[0] * LANES * sizeof(double))


cdef void operate(Operation operation, lanes_in a, lanes_in b, lanes_in c,
                  lanes_out out) noexcept nogil:
    cdef double x, y
    if operation == ROW_COPY:
        copy(out, a)
    elif operation == ROW_ADD:
        for lane in range(LANES):
            out[lane] = a[lane] + b[lane]
    elif operation == ROW_SUBTRACT:
        for lane in range(LANES):
            out[lane] = a[lane] - b[lane]
    elif operation == ROW_MULTIPLY:
        for lane in range(LANES):
            out[lane] = a[lane] * b[lane]
    elif operation == ROW_DIVIDE:
        for lane in range(LANES):
            out[lane] = a[lane] / b[lane]
    elif operation == ROW_POWER:
        any_power(a, b, out)
    elif operation == ROW_LESS:
        for lane in range(LANES):
            out[lane] = 1.0 if a[lane] < b[lane] else 0.0
    elif operation == ROW_AT_MOST:
        for lane in range(LANES):
            out[lane] = 1.0 if a[lane] <= b[lane] else 0.0
    elif operation == ROW_EQUAL:
        for lane in range(LANES):
            out[lane] = 1.0 if a[lane] == b[lane] else 0.0
    elif operation == ROW_SELECT:
        for lane in range(LANES):
            x, y = b[lane], c[lane]
            out[lane] = x if a[lane] != 0.0 else y
    elif operation == ROW_EXP:
        any_exp(a, out)
    elif operation == ROW_LOG:
        any_log(a, out)
    elif operation == ROW_SQRT:
        for lane in range(LANES):
            out[lane] = sqrt(a[lane])
    elif operation == ROW_TANH:
        any_tanh(a, out)
    elif operation == ROW_ABS:
        for lane in range(LANES):
            out[lane] = fabs(a[lane])
    elif operation == ROW_MIN:
        for lane in range(LANES):
            x, y = at_most(a[lane], b[lane]), b[lane]
            out[lane] = x if y == y else y
    else:
        for lane in range(LANES):
            x, y = at_least(a[lane], b[lane]), b[lane]
            out[lane] = x if y == y else y


cdef inline bint all_between(lanes_in row, double low, double high) noexcept nogil:
    """NaN is not between."""
    cdef int64_t inside = 0
    for lane in range(LANES):
        inside += (row[lane] > low) & (row[lane] < high)
    return inside == LANES


cdef void any_exp(lanes_in x, lanes_out out) noexcept nogil:
    """Near the ends of the range of floats, e^x is the square of e^(x / 2)."""
    cdef double reduced[LANES]
    cdef double root
    if all_between(x, -700.0, 700.0):
        exp_row(x, out)
        return
    for lane in range(LANES):
        root = 0.5 * at_least(at_most(x[lane], 800.0), -800.0)
        reduced[lane] = x[lane] if fabs(x[lane]) < 700.0 else root
    exp_row(reduced, out)
    for lane in range(LANES):
        root = out[lane]
        out[lane] = root if fabs(x[lane]) < 700.0 else root * root


cdef void any_log(lanes_in x, lanes_out out) noexcept nogil:
    """Values near the ends of the range of floats are first scaled by 1e100."""
    cdef double scaled[LANES]
    cdef double value, result, log_scale = 230.25850929940458
    if all_between(x, 1e-240, 1e240):
        log_row(x, out)
        return
    for lane in range(LANES):
        value = x[lane]
        scaled[lane] = value * (1e100 if value <= 1e-240 else 1e-100 if value >= 1e240 else 1.0)
    log_row(scaled, out)
    for lane in range(LANES):
        value = x[lane]
        result = out[lane] - (log_scale if value <= 1e-240 else 0.0)
        result += log_scale if value >= 1e240 else 0.0
        result = -INFINITY if value == 0.0 else result
        out[lane] = value if value == INFINITY else result


cdef void any_power(lanes_in base, lanes_in exponent, lanes_out out) noexcept nogil:
    """e^(y ln |x|), which only an unusual x or y needs to have put right."""
    cdef double size[LANES]
    cdef double logs[LANES]
    cdef double x, y, result, signed_result
    if all_between(base, 1e-240, 1e240):
        log_row(base, logs)
        multiply(exponent, logs)
        if all_between(logs, -700.0, 700.0):
            exp_row(logs, out)
            return
    operate(ROW_ABS, base, base, base, size)
    any_log(size, logs)
    multiply(exponent, logs)
    any_exp(logs, out)
    for lane in range(LANES):
        x, y = base[lane], exponent[lane]
        result = 1.0 if (size[lane] == 1.0) & (y == y) else out[lane]
        # A negative base has a power only if the exponent is whole, and an odd one keeps the sign.
        signed_result = copysign(result, x) if fraction(0.5 * y) == 0.5 else result
        result = NAN if (x < 0.0) & (x > -INFINITY) & (fraction(y) > 0.0) else signed_result
        out[lane] = 1.0 if (x == 1.0) | (y == 0.0) else result


cdef inline double fraction(double x) noexcept nogil:
    """The distance to the nearest whole number. `round` would be a call in the baseline build."""
    cdef double all_whole = 4503599627370496.0, size = at_most(fabs(x), all_whole)
    return fabs(size - ((size + all_whole) - all_whole))


cdef void any_tanh(lanes_in x, lanes_out out) noexcept nogil:
    """(1 - e) / (1 + e) with e = exp(-2 |x|). Near 0 that loses digits, and the series serves."""
    cdef double top[LANES]
    cdef double bottom[LANES]
    cdef double square, series, far
    for lane in range(LANES):
        top[lane] = -2.0 * at_most(fabs(x[lane]), 20.0)
    exp_row(top, bottom)
    for lane in range(LANES):
        top[lane] = 1.0 - bottom[lane]
        bottom[lane] += 1.0
    divide_row(top, bottom, out)
    for lane in range(LANES):
        square, far = x[lane] * x[lane], copysign(out[lane], x[lane])
        series = muladd(square, muladd(square, 62.0 / 2835, -17.0 / 315), 2.0 / 15)
        series = muladd(square, muladd(square, series, -1.0 / 3), 1.0)
        out[lane] = x[lane] * series if square < 1e-3 else far
