# Every vertex comes to these, so the loop of calls and the submitter reach them without Python's lookups.

cimport cython

@cython.final
cdef class Column:
    cdef bytearray data
    cdef Py_ssize_t stride, length

    cdef char* room_for(self, Py_ssize_t vertices) except NULL
    cdef void put(self, value, Py_ssize_t start, Py_ssize_t end) except *
    cdef void append(self, Column other, Py_ssize_t start) except *
    cdef attribute(self)

@cython.final
cdef class Batch:
    cdef readonly list origins, earlier_uniforms
    cdef Column _positions
    cdef dict _columns, _inherited
    cdef list _runs
    cdef object _mode
    cdef Py_ssize_t _start

    cpdef begin(self, mode, call)
    cpdef add(self, position)
    cpdef end(self)
    cdef Column settle(self, slot, dict current)
    cpdef geometry(self, dict current)
    cdef bint can_absorb(self, Batch later, Py_ssize_t most_vertices) except -1
    cdef absorb(self, Batch later, dict current)
