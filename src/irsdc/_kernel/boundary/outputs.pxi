# Where results go. The caller owns the arrays and passes only those that it wants.

@cython.final
cdef class Outputs:
    """Columns first..first + paths - 1 of a run's arrays, which _engine/outputs.py describes.

    An array that is not wanted is None. There is a mark in `vacant` for each cohort: first the
    `retired` ones, and then the generations. It is true for those that have no benefit.
    """

    def __init__(self, dict arrays, Py_ssize_t first, Py_ssize_t paths, Rules rules not None,
                 Py_ssize_t horizon, vacant, double contribution, double pay_growth):
        cdef Py_ssize_t years = rules.market.years, steps = years * rules.market.steps_per_year
        cdef Py_ssize_t end = first + paths
        require(first >= 0 and first % LANES == 0, "chunks of whole blocks")
        self.first, self.paths = first, paths
        self.horizon, self.years = horizon, years
        self.vacant = reading(vacant, 1, BOOL)
        self.cohorts = self.vacant.shape[0]
        self.retired = self.cohorts - horizon
        require(self.retired >= 0, "a mark for each generation")
        self.contribution, self.pay_growth = contribution, pay_growth
        self.log_equivalent = output(arrays, "log_equivalent", 1, end)
        self.lowest = output(arrays, "lowest", 1, end)
        self.final_ratio = output(arrays, "final_ratio", 1, end)
        self.settled = output(arrays, "settled", 2, end)
        self.first_cut = output(arrays, "first_cut", 1, end)
        self.benefits = output(arrays, "benefits", self.cohorts, end)
        self.first_pensions = output(arrays, "first_pensions", horizon, end)
        self.net_values = output(arrays, "net_values", self.cohorts + 1, end)
        self.paid_in = output(arrays, "paid_in", self.cohorts + 1, end)
        self.adjustments = output(arrays, "adjustments", years, end)
        self.pensions_paid = output(arrays, "pensions_paid", years, end)
        self.funding_ratio = output(arrays, "funding_ratio", years, end)
        self.indexation = output(arrays, "indexation", years, end)
        self.step_log_ratio = output(arrays, "step_log_ratio", steps, end)
        self.step_share = output(arrays, "step_share", steps, end)
        self.step_growth = output(arrays, "step_growth", steps, end)
        self.by_step = (
            "step_log_ratio" in arrays or "step_share" in arrays or "step_growth" in arrays
        )
        if "tallies" in arrays:
            self.tallies = writing(arrays["tallies"], 3)
            require(self.tallies.shape[0] >= blocks_for(end) and self.tallies.shape[1] == 3
                    and self.tallies.shape[2] == self.cohorts, "three tallies a block and cohort")


cdef Array output(dict arrays, str name, Py_ssize_t rows, Py_ssize_t columns):
    if name not in arrays:
        return None
    cdef Array array = writing(arrays[name], 2)
    require(array.shape[0] == rows and array.shape[1] >= columns, "outputs that fit")
    return array
