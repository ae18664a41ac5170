# Draws that wait to be rasterised while Python goes on; see draw_queue.py and stripes.py.

from cpython.pythread cimport PyThread_type_lock
from stenciltrace.pipeline.kernels.job cimport Job, Worker

cdef struct QueuedDraw:
    Job job
    char* memory  # its own copy of the shaded vertices, and of all else that Python may change
    size_t memory_size
    int bottom, top     # it has no pixel outside these rows
    bint changes_target
    long long work[48]  # for each stripe

cdef struct Stripe:
    long long next_draw
    bint is_taken

# Draws are numbered from 0, and number n is at n % QUEUED_DRAWS.
cdef struct Queue:
    QueuedDraw draws[256]
    long long added
    Stripe stripes[48]  # STRIPES_FOR_EACH_THREAD * MAX_THREADS
    int stripe_count, threads
    Worker* workers
    bint is_waiting[16]  # for each thread: for its `start` lock
    bint is_closing
    PyThread_type_lock lock  # over `added`, the stripes and those flags

ctypedef Queue* QueuePointer
