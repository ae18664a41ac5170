# Making a tuple in place, which is several times faster than calling a NamedTuple. Every item must be set before
# anything else sees it.

from cpython.object cimport PyObject, PyTypeObject
from cpython.ref cimport Py_INCREF, Py_REFCNT, Py_XDECREF
from cpython.tuple cimport PyTuple_GET_ITEM, PyTuple_SET_ITEM

cdef extern from "Python.h":
    object PyType_GenericAlloc(PyTypeObject* kind, Py_ssize_t length)

cdef extern from *:
    """
    #if PY_VERSION_HEX >= 0x030E0000  /* from which on a tuple remembers its hash */
    #define stenciltrace_forget_hash(tuple) (((PyTupleObject*)(tuple))->ob_hash = -1)
    #else
    #define stenciltrace_forget_hash(tuple) ((void)0)
    #endif
    """
    void forget_hash "stenciltrace_forget_hash"(object value)

cdef inline object without_hash(object value):
    forget_hash(value)
    return value

cdef inline object blank_tuple(object kind, Py_ssize_t length):
    return without_hash(PyType_GenericAlloc(<PyTypeObject*>kind, length))

cdef inline bint is_unshared(object value) noexcept:
    return value is not None and Py_REFCNT(value) == 1

cdef inline void set_item(object blank, Py_ssize_t index, object value) noexcept:
    cdef PyObject* earlier = PyTuple_GET_ITEM(blank, index)
    Py_INCREF(value)
    PyTuple_SET_ITEM(blank, index, value)
    Py_XDECREF(earlier)

cdef inline object new_record(object kind, tuple fields):
    """An instance of a NamedTuple, from every one of its fields."""
    cdef Py_ssize_t index
    record = blank_tuple(kind, len(fields))
    for index in range(len(fields)):
        set_item(record, index, <object>PyTuple_GET_ITEM(fields, index))
    return record
