# Arrays as the loops see them. Cython's memoryviews would do, but every module that names one
# compiles all their machinery, and the loops are compiled for each instruction set.

from cpython.buffer cimport (PyBUF_RECORDS, PyBUF_RECORDS_RO, PyBuffer_IsContiguous,
                             PyBuffer_Release, PyObject_GetBuffer)
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.string cimport memset, strchr

# By `Item`: its size, and the letters that stand for its kind in a buffer's format.
cdef Py_ssize_t[5] ITEM_SIZES = [8, 4, 8, 4, 1]
cdef const char** ITEM_FORMATS = [b"d", b"f", b"lq", b"IL", b"?"]


@cython.final
@cython.no_gc
cdef class Array:
    """Up to three dimensions, either `borrowed` from NumPy or `owned`.

    `at` and `put` are for a series of doubles, and `row` for rows of LANES of them. `cell` points
    at [i, j] in any array of doubles, and `address` in any array at all.
    """

    def __dealloc__(self):
        PyBuffer_Release(&self.borrowed)
        PyMem_Free(self.owned)


cdef Array reading(object values, int dimensions, Item item=DOUBLE):
    return borrow(values, dimensions, item, PyBUF_RECORDS_RO)


cdef Array writing(object values, int dimensions, Item item=DOUBLE):
    return borrow(values, dimensions, item, PyBUF_RECORDS)


cdef Array scratch(Py_ssize_t rows, Item item=DOUBLE):
    """Uninitialised rows of LANES items."""
    return allocate(rows, LANES, item)


cdef Array zeros(Py_ssize_t length):
    cdef Array series = allocate(length, 1, DOUBLE)
    memset(series.data, 0, length * sizeof(double))
    return series


cdef Array borrow(object values, int dimensions, Item item, int access):
    """The array must be contiguous, but a table may be one row that is broadcast."""
    cdef Array array = Array.__new__(Array)
    cdef Py_buffer* view = &array.borrowed
    PyObject_GetBuffer(values, view, access)
    cdef char letter = view.format[view.format[0] in b"@="]
    require(view.ndim == dimensions and view.itemsize == ITEM_SIZES[<int>item]
            and strchr(ITEM_FORMATS[<int>item], letter) != NULL, "arrays of the right type")
    array.data, array.shape[1] = <char*>view.buf, 1
    for axis in range(dimensions):
        array.shape[axis], array.strides[axis] = view.shape[axis], view.strides[axis]
    cdef bint one_row = dimensions == 2 and array.strides[0] == 0 and (
        array.strides[1] == view.itemsize or array.shape[1] == 1
    )
    require(one_row or PyBuffer_IsContiguous(view, b"C"), "contiguous arrays")
    return array


cdef Array allocate(Py_ssize_t rows, Py_ssize_t columns, Item item):
    cdef Array array = Array.__new__(Array)
    array.shape[0], array.shape[1] = rows, columns
    array.strides[0], array.strides[1] = columns * ITEM_SIZES[<int>item], ITEM_SIZES[<int>item]
    array.owned = PyMem_Malloc(rows * array.strides[0] + 64)
    if array.owned == NULL:
        raise MemoryError
    array.data = <char*>array.owned + -<size_t>array.owned % 64
    return array


def bytes_to_cache_line(memory):
    """NumPy's own ways to an array's address are slow."""
    cdef Py_buffer view
    PyObject_GetBuffer(memory, &view, PyBUF_RECORDS_RO)
    cdef size_t gap = -<size_t>view.buf % 64
    PyBuffer_Release(&view)
    return gap


cdef int require(bint condition, str what) except -1:
    """The engine's arrays must fit each other: past this point they are read through pointers."""
    if not condition:
        raise ValueError(f"the kernel needs {what}")
    return 0


cdef Py_ssize_t out_of_bounds(Py_ssize_t index, Py_ssize_t length) noexcept nogil:
    """The loops cannot raise, so Python reports this as unraisable and they go on at index 0."""
    with gil:
        raise IndexError(f"the kernel used index {index} of {length}")
