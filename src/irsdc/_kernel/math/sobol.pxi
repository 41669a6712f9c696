# One standard normal a year, as a sum of waves whose amplitudes come from a Sobol point.
# _engine/sobol.py explains the method, and supplies the waves and the points.

cdef extern from "sobol.h" nogil:
    void sobol_normals(const uint32_t* indices, const uint32_t* directions, int bits,
                       const uint32_t* keys, float* out)
    void four_products(const float* matrix, int size, const float* rows, float* out)
    void bridge(const float* yearly, int steps, float* shocks)


@cython.final
cdef class Waves:
    """The yearly normals of one source of risk. `points` is a `SobolPoints`."""

    cdef const float[:, ::1] basis
    cdef const uint32_t[:, :, ::1] directions
    cdef const int64_t[::1] indices
    cdef Py_ssize_t past_years
    # Its paths are the scrambles, so that all the points of a scramble get the same keys.
    cdef Generator keys
    cdef float[:, ::1] amplitudes, four_years
    # What those two now hold.
    cdef Py_ssize_t block, span, quartet

    def __init__(self, uint64_t seed, uint32_t source, points):
        self.basis = points.basis
        self.directions = points.directions[source]
        self.indices = points.indices
        self.past_years = points.past_years
        self.keys = Generator(seed, source, points.scrambles, 1)
        require(self.basis.shape[0] == self.basis.shape[1] == self.directions.shape[1]
                and self.basis.shape[0] % 4 == 0, "a wave and a direction for each year of a span")
        self.amplitudes = scratch(self.basis.shape[0], np.float32)
        self.four_years = scratch(4, np.float32)
        self.block = -1

    cdef const float* load(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        """The row of a year from -past_years on, or NULL past the last span."""
        cdef Py_ssize_t size = self.basis.shape[0]
        cdef Py_ssize_t span = (year + self.past_years) // size
        cdef Py_ssize_t within = (year + self.past_years) % size
        if span >= self.directions.shape[0]:
            return NULL
        if block != self.block or span != self.span:
            self.draw_amplitudes(block, span)
        if within // 4 != self.quartet:
            self.quartet = within // 4
            four_products(&self.basis[4 * self.quartet, 0], <int>size, &self.amplitudes[0, 0],
                          &self.four_years[0, 0])
        return &self.four_years[within % 4, 0]

    cdef void draw_amplitudes(self, Py_ssize_t block, Py_ssize_t span) noexcept nogil:
        cdef Py_ssize_t size = self.basis.shape[0]
        cdef uint32_t indices[LANES]
        cdef uint32_t keys[4 * LANES]
        self.block, self.span, self.quartet = block, span, -1
        self.keys.select(block)
        for lane in range(LANES):
            indices[lane] = <uint32_t>in_lane(self.indices, block, lane)
        for wave in range(size):
            self.keys.draw_words(span * size + wave, span * size + wave + 1, keys)
            sobol_normals(indices, &self.directions[span, wave, 0], <int>self.directions.shape[2],
                          keys, &self.amplitudes[wave, 0])

    def past(self, float[:, :, ::1] out not None):
        """Write the year -1 - j to row j of each tile, as far back as the waves reach."""
        require(out.shape[0] == self.keys.blocks() and out.shape[2] == LANES, "a tile a block")
        with nogil:
            for block in range(out.shape[0]):
                for row in range(min(out.shape[1], self.past_years)):
                    memcpy(&out[block, row, 0], self.load(block, -1 - row), LANES * sizeof(float))
