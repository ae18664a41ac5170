"""Threads rasterise a queue of draws, each in one stripe of the target's rows at a time.

A stripe goes through the draws in order, so order holds at every pixel, but one stripe may be many draws ahead of
another. Only where the target changes do all wait for the last, since then a draw may read what the others wrote.
"""

import cython
from cython.cimports.cpython.pythread import WAIT_LOCK, PyThread_acquire_lock, PyThread_release_lock
from cython.cimports.stenciltrace.pipeline.kernels.job import Worker, WorkerPointer
from cython.cimports.stenciltrace.pipeline.kernels.memory import PyThread_acquire_lock_timed
from cython.cimports.stenciltrace.pipeline.kernels.runtime.records import Queue, QueuedDraw, QueuePointer

from stenciltrace.pipeline.kernels.runtime.bands import rasterise_rows
from stenciltrace.pipeline.kernels.runtime.threads import acquired_soon, await_lock

QUEUED_DRAWS = 256
STRIPES_FOR_EACH_THREAD = 3
LOWEST_STRIPE = 16
WORK_OF_A_TURN = 400000  # after which a thread looks again for the stripe that is furthest behind


@cython.cfunc
@cython.inline
@cython.nogil
def queued(queue: cython.pointer[Queue], number: cython.longlong) -> cython.pointer[QueuedDraw]:
    draw: cython.pointer[QueuedDraw] = queue.draws + number % QUEUED_DRAWS
    return draw


@cython.cfunc
@cython.nogil
def draws_done(queue: cython.pointer[Queue]) -> cython.longlong:
    """Under the lock, as are the next two."""
    done: cython.longlong = queue.added
    index: cython.int
    for index in range(queue.stripe_count):
        done = min(done, queue.stripes[index].next_draw)
    return done


@cython.cfunc
@cython.nogil
def open_stripe(queue: cython.pointer[Queue]) -> cython.int:
    """Of those that a thread could take now, the one that is furthest behind; or -1."""
    done: cython.longlong = draws_done(queue)
    earliest: cython.longlong = queue.added
    chosen: cython.int = -1
    index: cython.int
    for index in range(queue.stripe_count):
        number: cython.longlong = queue.stripes[index].next_draw
        is_free: cython.bint = number < earliest and not queue.stripes[index].is_taken
        if is_free and (number == done or not queued(queue, number).changes_target):
            earliest, chosen = number, index
    return chosen


@cython.cfunc
@cython.nogil
def wake_threads(queue: cython.pointer[Queue], first: cython.int, end: cython.int) -> cython.void:
    index: cython.int
    for index in range(first, end):
        if queue.is_waiting[index]:
            queue.is_waiting[index] = False
            PyThread_release_lock(queue.workers[index].start)


@cython.cfunc
@cython.nogil
def draw_in_stripe(
    worker: cython.pointer[Worker], draw: cython.pointer[QueuedDraw], stripe: cython.int, stripes: cython.int
) -> cython.longlong:
    """Returns the work that it took. The work limit applies to that of all the stripes so far.

    Their work is read without the lock: an old value only delays the stop, as the sum is checked again at the end.
    """
    height: cython.int = max((draw.job.target.height // stripes + 2) & ~1, LOWEST_STRIPE)
    bottom: cython.int = max(draw.bottom, stripe * height)
    top: cython.int = min(draw.top, (stripe + 1) * height)
    before: cython.longlong = 0
    index: cython.int
    if bottom >= top or draw.job.stop:
        return 0
    for index in range(stripes):
        before += draw.work[index]
    worker.job = cython.address(draw.job)
    worker.work = before
    rasterise_rows(worker, bottom, top)
    work: cython.longlong = worker.work - before
    draw.work[stripe] = work
    return work


@cython.cfunc
@cython.nogil
def take_turn(queue: cython.pointer[Queue], worker: cython.pointer[Worker]) -> cython.bint:
    """Draws for a while, if there is a stripe to take. The lock is held before and after, but not meanwhile."""
    stripe: cython.int = open_stripe(queue)
    if stripe < 0:
        return False
    first: cython.longlong = queue.stripes[stripe].next_draw
    end: cython.longlong = queue.added
    number: cython.longlong = first
    work: cython.longlong = 0
    queue.stripes[stripe].is_taken = True
    PyThread_release_lock(queue.lock)
    while number < end and work < WORK_OF_A_TURN and (number == first or not queued(queue, number).changes_target):
        work += draw_in_stripe(worker, queued(queue, number), stripe, queue.stripe_count)
        number += 1
    lock_queue(queue)
    queue.stripes[stripe].is_taken = False
    queue.stripes[stripe].next_draw = number
    # The first thread is Python's, and waits for draws to be done; the others wait for something to do.
    wake_threads(queue, 0, queue.threads if open_stripe(queue) >= 0 else 1)
    return True


@cython.cfunc
@cython.inline
@cython.nogil
def lock_queue(queue: cython.pointer[Queue]) -> cython.void:
    await_lock(queue.lock)


@cython.cfunc
@cython.nogil
def serve_queue(argument: cython.p_void) -> cython.void:
    worker: cython.pointer[Worker] = cython.cast(WorkerPointer, argument)
    queue: cython.pointer[Queue] = cython.cast(QueuePointer, worker.queue)
    lock_queue(queue)
    while not queue.is_closing:
        if not take_turn(queue, worker):
            queue.is_waiting[worker.index] = True
            PyThread_release_lock(queue.lock)
            PyThread_acquire_lock(worker.start, WAIT_LOCK)  # spinning would slow Python's thread, on a shared core
            lock_queue(queue)
    PyThread_release_lock(queue.lock)
    PyThread_release_lock(worker.done)


@cython.cfunc
@cython.nogil
def help_with_draw(queue: cython.pointer[Queue], number: cython.longlong) -> cython.longlong:
    """For Python's thread. Unless that draw is done, takes one turn or waits a moment. Returns how many are done."""
    lock_queue(queue)
    if draws_done(queue) <= number:
        wake_threads(queue, 1, queue.threads)
        if not take_turn(queue, queue.workers):
            queue.is_waiting[0] = True
            PyThread_release_lock(queue.lock)
            is_woken: cython.bint = acquired_soon(queue.workers.start) or PyThread_acquire_lock_timed(
                queue.workers.start, 50000, False
            )
            lock_queue(queue)
            if not is_woken and not queue.is_waiting[0]:
                PyThread_acquire_lock(queue.workers.start, WAIT_LOCK)
            queue.is_waiting[0] = False
    done: cython.longlong = draws_done(queue)
    PyThread_release_lock(queue.lock)
    return done
