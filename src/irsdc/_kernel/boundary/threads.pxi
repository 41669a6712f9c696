# How threads share work and wait for each other. _engine/threads.py says why they stay awake.

from cpython.time cimport perf_counter


cdef extern from "platform.h" nogil:
    int give_way()


@cython.final
cdef class Tickets:
    """Shares a chunk's blocks between two threads, one going forwards and the other backwards.

    Each takes a ticket before a block and there is one for each, so they stop where they meet.
    """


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
        self.end = min(<double>self.end, perf_counter() + seconds)
