# Waiting for another thread without going to sleep. _engine/threads.py says why.

from cpython.time cimport perf_counter


@cython.final
cdef class Vigil:
    cdef volatile double end

    def keep(self, double seconds):
        """Release the GIL and stay awake for so long, unless another thread cuts it short."""
        self.end = perf_counter() + seconds
        with nogil:
            while perf_counter() < self.end:
                give_way()

    def end_within(self, double seconds):
        self.end = at_most(self.end, perf_counter() + seconds)
