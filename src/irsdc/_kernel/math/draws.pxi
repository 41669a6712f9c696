# The random numbers that a market may ask for.
#
# A seed has many independent streams. Stream 0 drives the stock in every market, and stream 1 the
# years before t = 0. A market names the others for itself, and never renumbers them.
#
# Under Sobol sampling, three sources of risk have waves: source 0 is the stock, and sources 1 and 2
# are a market's own too.

cpdef enum:
    STOCK_STREAM = 0
    HISTORY_STREAM = 1
    STOCK_SOURCE = 0


@cython.final
cdef class Draws:
    """A seed's random numbers for some paths. `points` is a `SobolPoints`, or None."""

    cdef uint64_t seed
    cdef const int64_t[::1] path_ids
    cdef object points

    def __init__(self, uint64_t seed, const int64_t[::1] path_ids not None, points):
        require(points is None or len(points.indices) == len(path_ids), "a point for each path")
        self.seed = seed
        self.path_ids = path_ids
        self.points = points

    cdef Generator generator(self, uint32_t stream):
        return Generator(self.seed, stream, self.path_ids)

    cdef Waves waves(self, uint32_t source):
        return None if self.points is None else Waves(self.seed, source, self.points)

    def history(self, float[:, :, ::1] out not None):
        """Fill row j of each tile with the stock's yearly shock j + 1 years before t = 0."""
        self.generator(HISTORY_STREAM).normals(out)
        if self.points is not None:
            self.waves(STOCK_SOURCE).past(out)


@cython.final
cdef class Steps:
    """A stream's draw for each step, a year at a time, as words or as normals."""

    cdef Generator generator
    cdef Waves waves
    cdef Py_ssize_t count
    cdef float[:, ::1] drawn

    def __init__(self, Py_ssize_t steps_per_year, Generator generator, Waves waves=None):
        self.generator = generator
        self.waves = waves
        self.count = steps_per_year
        # A year may start and end inside a group of four draws.
        self.drawn = scratch(steps_per_year + 6, np.float32)

    cdef inline const float* normals(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        cdef Py_ssize_t first = year * self.count
        cdef const float* yearly = yearly_normals(self.waves, block, year)
        self.generator.select(block)
        self.generator.draw_normals(first // 4, (first + self.count + 3) // 4, &self.drawn[0, 0])
        if yearly:
            bridge(yearly, <int>self.count, &self.drawn[first % 4, 0])
        return &self.drawn[first % 4, 0]

    cdef const uint32_t* words(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        cdef Py_ssize_t first = year * self.count
        cdef uint32_t* words = <uint32_t*>&self.drawn[0, 0]
        self.generator.select(block)
        self.generator.draw_words(first // 4, (first + self.count + 3) // 4, words)
        return words + first % 4 * LANES
