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
    """The yearly normals of one source of risk."""

    cdef Draws draws
    cdef Array directions
    # Its paths are the scrambles, so that all the points of a scramble get the same keys.
    cdef Generator keys
    cdef Array amplitudes, years
    # What those two now hold.
    cdef Py_ssize_t block, span, period
    cdef uint32_t block_indices[LANES]

    cdef Waves init(self, Draws draws, uint32_t source):
        self.draws = draws
        self.directions = draws.directions[source]
        self.keys = Generator().init(draws.seed, source, draws.scrambles, 1)
        self.amplitudes = scratch(draws.basis.shape[0], FLOAT)
        self.years = scratch(4, FLOAT)
        self.block = -1
        return self

    cdef const float* load(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        """The row of a year from -past_years on, or NULL past the last span."""
        cdef Py_ssize_t waves = self.draws.basis.shape[0], elapsed = year + self.draws.past_years
        cdef Py_ssize_t span = elapsed // (4 * waves), period = elapsed // 4 % waves
        cdef float* amplitudes = <float*>self.amplitudes.address(0, 0)
        cdef float contrasts[3 * LANES]
        if span >= self.directions.shape[0]:
            return NULL
        if block != self.block or span != self.span:
            self.block, self.span, self.period = block, span, -1
            self.keys.select(block)
            for lane in range(LANES):
                self.block_indices[lane] = <uint32_t>in_lane(self.draws.indices, block, lane)
            self.draw(0, waves, amplitudes)
        if period != self.period:
            self.period = period
            self.draw(waves + 3 * period, 3, contrasts)
            four_years(<float*>self.draws.basis.address(period, 0), <int>waves, amplitudes,
                       contrasts, <float*>self.years.address(0, 0))
        return <float*>self.years.address(elapsed % 4, 0)

    cdef void draw(self, Py_ssize_t first, Py_ssize_t count, float* out) noexcept nogil:
        """Write a row for each of `count` coordinates of the span."""
        cdef Py_ssize_t before = self.span * self.directions.shape[1]
        cdef uint32_t keys[4 * LANES]
        for coordinate in range(first, first + count):
            self.keys.draw_words(before + coordinate, before + coordinate + 1, keys)
            sobol_normals(self.block_indices,
                          <uint32_t*>self.directions.address(self.span, coordinate),
                          <int>self.directions.shape[2], keys, out)
            out += LANES


cdef inline const float* yearly_normals(Waves waves, Py_ssize_t block,
                                        Py_ssize_t year) noexcept nogil:
    """NULL where the year is left to chance, as every year is under random sampling."""
    if waves is None:
        return NULL
    return waves.load(block, year)
