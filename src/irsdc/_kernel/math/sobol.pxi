# One standard normal a year, as a sum of waves whose amplitudes come from a Sobol point.
# _engine/sobol.py explains the method, and supplies the waves and the points.

cdef extern from "sobol.h" nogil:
    void sobol_normals(const uint32_t* indices, const uint32_t* directions, int bits,
                       const uint32_t* keys, float* out)
    void four_years(const float* weights, int waves, const float* amplitudes,
                    const float* contrasts, float* years)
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
    cdef float[:, ::1] amplitudes, years
    # What those two now hold.
    cdef Py_ssize_t block, span, period
    cdef uint32_t block_indices[LANES]

    def __init__(self, uint64_t seed, uint32_t source, points):
        self.basis = points.basis
        self.directions = points.directions[source]
        self.indices = points.indices
        self.past_years = points.past_years
        self.keys = Generator(seed, source, points.scrambles, 1)
        require(4 * self.basis.shape[0] == 4 * self.basis.shape[1] == self.directions.shape[1],
                "a wave for each period of a span, and a coordinate for each year")
        self.amplitudes = scratch(self.basis.shape[0], np.float32)
        self.years = scratch(4, np.float32)
        self.block = -1

    cdef const float* load(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        """The row of a year from -past_years on, or NULL past the last span."""
        cdef Py_ssize_t waves = self.basis.shape[0], elapsed = year + self.past_years
        cdef Py_ssize_t span = elapsed // (4 * waves), period = elapsed // 4 % waves
        cdef float contrasts[3 * LANES]
        if span >= self.directions.shape[0]:
            return NULL
        if block != self.block or span != self.span:
            self.block, self.span, self.period = block, span, -1
            self.keys.select(block)
            for lane in range(LANES):
                self.block_indices[lane] = <uint32_t>in_lane(self.indices, block, lane)
            self.draw(0, waves, &self.amplitudes[0, 0])
        if period != self.period:
            self.period = period
            self.draw(waves + 3 * period, 3, contrasts)
            four_years(&self.basis[period, 0], <int>waves, &self.amplitudes[0, 0], contrasts,
                       &self.years[0, 0])
        return &self.years[elapsed % 4, 0]

    cdef void draw(self, Py_ssize_t first, Py_ssize_t count, float* out) noexcept nogil:
        """Write a row for each of `count` coordinates of the span."""
        cdef Py_ssize_t before = self.span * self.directions.shape[1]
        cdef uint32_t keys[4 * LANES]
        for coordinate in range(first, first + count):
            self.keys.draw_words(before + coordinate, before + coordinate + 1, keys)
            sobol_normals(self.block_indices, &self.directions[self.span, coordinate, 0],
                          <int>self.directions.shape[2], keys, out)
            out += LANES

    def past(self, float[:, :, ::1] out not None):
        """Write the year -1 - j to row j of each tile, as far back as the waves reach."""
        require(out.shape[0] == self.keys.blocks() and out.shape[2] == LANES, "a tile a block")
        with nogil:
            for block in range(out.shape[0]):
                for row in range(min(out.shape[1], self.past_years)):
                    memcpy(&out[block, row, 0], self.load(block, -1 - row), LANES * sizeof(float))


cdef inline const float* yearly_normals(Waves waves, Py_ssize_t block,
                                        Py_ssize_t year) noexcept nogil:
    """NULL where the year is left to chance, as every year is under random sampling."""
    if waves is None:
        return NULL
    return waves.load(block, year)
