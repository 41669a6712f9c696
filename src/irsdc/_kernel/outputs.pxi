# Where results go. The caller owns the arrays and passes only those that it wants.

@cython.final
cdef class Output:
    """Columns first..first + paths - 1 of a (rows, all paths) array, or nowhere."""

    cdef bint wanted
    cdef double[:, ::1] array
    cdef Py_ssize_t first, paths

    cdef inline void store(self, Py_ssize_t row, Py_ssize_t block, lanes_in values,
                           double scale) noexcept nogil:
        if not self.wanted:
            return
        cdef Py_ssize_t column = self.first + block * LANES, count = self.paths - block * LANES
        cdef double* target = &self.array[row, column]
        if count < LANES:
            scale_into(target, values, scale, count)
            return
        scale_into(target, values, scale, LANES)
        # Rows lie too far apart for the processor to see the next one coming.
        if row + 2 < self.array.shape[0]:
            prefetch_row(&self.array[row + 2, column])


cdef inline void scale_into(lanes_out target, lanes_in values, double scale,
                            Py_ssize_t count) noexcept nogil:
    for lane in range(count):
        target[lane] = scale * values[lane]


@cython.final
cdef class Outputs:
    """The arrays of a run by name; _engine/outputs.py says what each holds."""

    cdef Py_ssize_t first, paths
    cdef double contribution, pay_growth
    cdef dict arrays
    cdef Output log_equivalent, lowest, final_ratio, final_liabilities, first_cut
    cdef Output benefits, first_pensions, funding_ratio, indexation, adjustments
    cdef Output net_values, paid_in
    cdef Output step_log_ratio, step_share, step_growth
    cdef bint by_step
    cdef Tallies tallies

    def __init__(self, dict arrays, Py_ssize_t first, Py_ssize_t paths, double contribution,
                 double pay_growth=0.0):
        self.arrays = arrays
        self.first = first
        self.paths = paths
        self.contribution = contribution
        self.pay_growth = pay_growth
        if "tallies" in arrays:
            require(first % LANES == 0, "chunks of whole blocks")
            self.tallies = Tallies(arrays["tallies"][first // LANES:], paths)

    cdef int bind(self, Feed feed, Py_ssize_t horizon) except -1:
        cdef Py_ssize_t years = feed.market.years, steps = years * feed.market.steps_per_year
        require(self.first >= 0 and blocks_for(self.paths) == feed.blocks, "a block for each path")
        self.log_equivalent = self.output("log_equivalent", 1)
        self.lowest = self.output("lowest", 1)
        self.final_ratio = self.output("final_ratio", 1)
        self.final_liabilities = self.output("final_liabilities", 1)
        self.first_cut = self.output("first_cut", 1)
        self.benefits = self.output("benefits", horizon)
        self.first_pensions = self.output("first_pensions", horizon)
        self.net_values = self.output("net_values", horizon + 1)
        self.paid_in = self.output("paid_in", horizon + 1)
        self.adjustments = self.output("adjustments", years)
        self.funding_ratio = self.output("funding_ratio", years)
        self.indexation = self.output("indexation", years)
        self.step_log_ratio = self.output("step_log_ratio", steps)
        self.step_share = self.output("step_share", steps)
        self.step_growth = self.output("step_growth", steps)
        self.by_step = (
            self.step_log_ratio.wanted or self.step_share.wanted or self.step_growth.wanted
        )
        return 0

    cdef inline double contribution_in(self, Py_ssize_t year) noexcept nogil:
        return self.contribution * vector_exp(self.pay_growth * year)

    cdef Output output(self, str name, Py_ssize_t rows):
        cdef Output output = Output.__new__(Output)
        if name in self.arrays:
            output.wanted = True
            output.array = self.arrays[name]
            output.first = self.first
            output.paths = self.paths
            require(output.array.shape[0] == rows
                    and output.array.shape[1] >= self.first + self.paths, "outputs that fit")
        return output
