# Random numbers that depend on (seed, stream, path, position) and on nothing else.
# Positions 4i to 4i + 3 come from the Philox block with the counter (i, stream, path, 0).

cdef extern from "philox.h" nogil:
    ctypedef struct philox_state:
        pass
    void philox_start(philox_state* state, uint64_t seed, uint32_t stream, uint32_t spare)
    void philox_set_path(philox_state* state, int lane, uint32_t path)
    void philox(const philox_state* state, uint32_t index, uint32_t* words)


cdef extern from "box_muller.h" nogil:
    void box_muller(const uint32_t* radius_words, const uint32_t* angle_words, float* first,
                    float* second)


cdef inline int64_t in_lane(Array by_path, Py_ssize_t block, Py_ssize_t lane) noexcept nogil:
    """Spare lanes repeat the last path."""
    return (<int64_t*>by_path.address(min(block * LANES + lane, by_path.shape[0] - 1), 0))[0]


cdef inline double uniform(uint32_t word) noexcept nogil:
    """The middle of the word's own part of (0, 1)."""
    return (word + 0.5) * (1.0 / 4294967296.0)


@cython.final
cdef class Generator:
    """One stream of a seed, for paths numbered under 2^32. `spare` ends the counter."""

    cdef philox_state state
    cdef Array path_ids
    cdef Py_ssize_t block

    cdef Generator init(self, uint64_t seed, uint32_t stream, Array path_ids, uint32_t spare):
        philox_start(&self.state, seed, stream, spare)
        self.path_ids = path_ids
        self.block = -1
        return self

    cdef void select(self, Py_ssize_t block) noexcept nogil:
        """Point the lanes at a block's paths, unless they point there already."""
        if block == self.block:
            return
        self.block = block
        for lane in range(LANES):
            philox_set_path(&self.state, lane, <uint32_t>in_lane(self.path_ids, block, lane))

    cdef void draw_words(self, Py_ssize_t first, Py_ssize_t stop, uint32_t* out) noexcept nogil:
        """Write four rows for each of the Philox blocks first..stop - 1."""
        for index in range(first, stop):
            philox(&self.state, <uint32_t>index, out)
            out += 4 * LANES

    cdef void draw_normals(self, Py_ssize_t first, Py_ssize_t stop, float* out) noexcept nogil:
        """Write the standard normals that those rows of words stand for."""
        cdef uint32_t words[4 * LANES]
        for index in range(first, stop):
            philox(&self.state, <uint32_t>index, words)
            box_muller(words, words + LANES, out, out + LANES)
            box_muller(words + 2 * LANES, words + 3 * LANES, out + 2 * LANES, out + 3 * LANES)
            out += 4 * LANES


def random_normals(Draws draws not None, uint32_t stream, out, /):
    """Fill `out`, shape (blocks, a multiple of 4, LANES), with a stream's standard normals."""
    cdef Array tiles = writing(out, 3, FLOAT)
    require(tiles.shape[0] == blocks_for(draws.path_ids.shape[0]) and tiles.shape[1] > 0
            and tiles.shape[1] % 4 == 0 and tiles.shape[2] == LANES,
            "tiles of shape (blocks, a multiple of 4, LANES)")
    cdef Generator generator = open_stream(draws, stream)
    with nogil:
        for block in range(tiles.shape[0]):
            generator.select(block)
            generator.draw_normals(0, tiles.shape[1] // 4, <float*>tiles.address(block, 0))


def philox_words(Draws draws not None, uint32_t index, uint32_t stream, uint32_t spare, /):
    """A Philox block for each of the first LANES paths, to compare with published vectors."""
    words = np.empty((4, LANES), np.uint32)
    cdef Array out = writing(words, 2, UINT32)
    cdef Generator generator = Generator().init(draws.seed, stream, draws.path_ids, spare)
    generator.select(0)
    philox(&generator.state, index, <uint32_t*>out.address(0, 0))
    return words


cdef Generator open_stream(Draws draws, uint32_t stream):
    return Generator().init(draws.seed, stream, draws.path_ids, 0)
