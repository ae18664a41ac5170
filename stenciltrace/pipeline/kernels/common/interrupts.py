"""Lets Ctrl-C, the work limit or another thread's failure, end a long draw."""

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.time import monotonic
from cython.cimports.stenciltrace.pipeline.kernels.job import Job, Worker

from stenciltrace.pipeline.codes import Stop

EFFORT_BETWEEN_LOOKS = 1024


@cython.cfunc
@cython.nogil
def run_signal_handlers(job: cython.pointer[Job]) -> cython.void:
    """A function of its own, since one with a `gil` block takes the GIL whichever way it returns."""
    with cython.gil:
        try:
            PyErr_CheckSignals()
        except BaseException as interruption:
            cython.cast(list, job.interruptions).append(interruption)
            job.stop = Stop.INTERRUPTED


@cython.cfunc
@cython.nogil
def poll_signals(worker: cython.pointer[Worker]) -> cython.void:
    if worker.index == 0 and monotonic() >= worker.next_poll:
        worker.next_poll = monotonic() + 0.05
        run_signal_handlers(worker.job)


@cython.cfunc
@cython.inline
@cython.nogil
def keep_going(worker: cython.pointer[Worker], effort: cython.int) -> cython.bint:
    """`effort` is roughly the work since the last call, in rows or vertices."""
    worker.effort += effort
    if worker.effort >= EFFORT_BETWEEN_LOOKS:
        worker.effort = 0
        if worker.work > worker.job.most_work:
            worker.job.stop = Stop.WORK_LIMIT
        poll_signals(worker)
    going: cython.bint = worker.job.stop == Stop.NO
    return going
