# The random numbers that a market may ask for.
#
# A seed has many independent streams. Stream 0 drives the stock in every market, and stream 1 the
# years before t = 0. A market names the others for itself, and never renumbers them.
#
# Under Sobol sampling, three sources of risk have waves: source 0 is the stock, and sources 1 and 2
# are a market's own too.

cdef enum:
    STOCK_STREAM = 0
    HISTORY_STREAM = 1
    STOCK_SOURCE = 0
    NO_SOURCE = -1


def history_shocks(Draws draws not None, out, /):
    """Fill row j of each tile with the stock's yearly shock j + 1 years before t = 0."""
    random_normals(draws, HISTORY_STREAM, out)
    if not draws.sobol:
        return
    cdef Array tiles = writing(out, 3, FLOAT)
    cdef Waves waves = Waves().init(draws, STOCK_SOURCE)
    with nogil:
        for block in range(tiles.shape[0]):
            for row in range(min(tiles.shape[1], draws.past_years)):
                memcpy(tiles.address(block, row), waves.load(block, -1 - row),
                       LANES * sizeof(float))


@cython.final
cdef class Steps:
    """A stream's draw for each step, a year at a time, as words or as normals."""

    cdef Generator generator
    cdef Waves waves
    cdef Py_ssize_t count
    cdef Array drawn

    cdef Steps init(self, Py_ssize_t steps_per_year, Draws draws, uint32_t stream, int source):
        self.generator = open_stream(draws, stream)
        if draws.sobol and source != NO_SOURCE:
            self.waves = Waves().init(draws, source)
        self.count = steps_per_year
        # A year may start and end inside a group of four draws.
        self.drawn = scratch(steps_per_year + 6, FLOAT)
        return self

    cdef const float* normals(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        cdef Py_ssize_t first = year * self.count
        cdef const float* yearly = yearly_normals(self.waves, block, year)
        cdef float* drawn = <float*>self.drawn.address(0, 0)
        self.generator.select(block)
        self.generator.draw_normals(first // 4, (first + self.count + 3) // 4, drawn)
        if yearly:
            bridge(yearly, <int>self.count, drawn + first % 4 * LANES)
        return drawn + first % 4 * LANES

    cdef const uint32_t* words(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        cdef Py_ssize_t first = year * self.count
        cdef uint32_t* words = <uint32_t*>self.drawn.address(0, 0)
        self.generator.select(block)
        self.generator.draw_words(first // 4, (first + self.count + 3) // 4, words)
        return words + first % 4 * LANES
