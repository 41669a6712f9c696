# Rights rise as planned while the funding ratio is inside a corridor. Outside it, they take the
# share 1 / spread of the log distance to its edge.

@cython.final
cdef class Corridor(Design):
    cdef double log_lower, log_upper, share

    cdef int init(self, design) except -1:
        self.log_lower = vector_log(at_least(design.lower, 1e-200))
        self.log_upper = vector_log(at_least(design.upper, 1e-200))
        self.share = 1.0 / <double>design.spread
        return 0

    cdef void adjust(self, Block* state, lanes_out log_ratio_before) noexcept nogil:
        cdef double lower = self.log_lower, upper = self.log_upper, share = self.share
        cdef double discount_rate = self.discount_rate, log_ratio, passed_on
        self.value_at_discount_rate(state, log_ratio_before)
        for lane in range(LANES):
            log_ratio = log_ratio_before[lane]
            passed_on = share * (log_ratio - at_least(at_most(log_ratio, upper), lower))
            state.account_growth[lane] = discount_rate + passed_on
            state.log_ratio[lane] = log_ratio - passed_on
