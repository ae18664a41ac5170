cimport cython

@cython.final
cdef class Journal:
    cdef public object call  # that is being carried out; inside a display list, the one that was recorded
    cdef public int stale
