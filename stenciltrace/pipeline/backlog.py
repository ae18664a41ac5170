"""Work on pixels that has been put off, and is done only if something comes to depend on it. Compiled by Cython.

A task names what it touches by keys, one for each layer of each plane. Whoever touches a plane directly settles its
keys first. A task is dead, and dropped, once later ones overwrite all that it writes before anything reads that.
"""

from collections.abc import Callable, Iterable
from itertools import count, islice
from typing import Any, TypeAlias

import cython

Keys: TypeAlias = tuple[int, ...]

TASK_BYTES = 1000  # roughly, for a draw with its records and its call
FEWEST_TO_PRUNE = 1024
FEWEST_BYTES_TO_PRUNE = 16 << 20
# Work that adds to a buffer and has outlived so many frames is unlikely to die, so only a little of it is kept.
OLD_AGE, MOST_OLD_BYTES = 8, 4 << 20
# A search goes through every task. Past so many searches for each, it is cheaper to do them all.
SEARCHES_FOR_EACH_TASK = 64

_UNUSED_KEYS = count()


def new_keys(number: int) -> Keys:
    return tuple(islice(_UNUSED_KEYS, number))


@cython.final
@cython.cclass
class Task:
    """`action(argument)` does it. What it writes in part, or blends with, need not be among its `reads`."""

    action = cython.declare(object, visibility="readonly")
    argument = cython.declare(object, visibility="readonly")
    reads = cython.declare(tuple, visibility="readonly")
    writes = cython.declare(tuple, visibility="readonly")
    overwrites = cython.declare(tuple, visibility="readonly")  # those whose earlier values no longer matter
    size = cython.declare(cython.longlong, visibility="readonly")  # the bytes that it alone keeps
    frame: cython.longlong
    # For a task by which more may be overwritten than is plain to see. It is given the argument and the later tasks,
    # last first, and answers with more keys, or with None if it cannot tell yet.
    find_overwrites = cython.declare(object, visibility="public")

    def __init__(
        self, action: Any, argument: Any, reads: Keys, writes: Keys, overwrites: Keys = (), size: cython.longlong = 0
    ) -> None:
        self.action, self.argument = action, argument
        self.reads, self.writes, self.overwrites = reads, writes, overwrites
        self.size = size + TASK_BYTES


@cython.cfunc
@cython.inline
def _has_any(among: set[int], keys: Keys) -> cython.bint:
    for key in keys:  # noqa: SIM110 (faster compiled)
        if key in among:
            return True
    return False


@cython.cfunc
@cython.inline
def _has_all(among: set[int], keys: Keys) -> cython.bint:
    for key in keys:  # noqa: SIM110
        if key not in among:
            return False
    return True


@cython.cfunc
@cython.inline
def _put(into: set[int], keys: Keys) -> None:
    for key in keys:
        into.add(key)


@cython.final
@cython.cclass
class Backlog:
    skips = cython.declare(cython.bint, visibility="readonly")
    tasks = cython.declare(list, visibility="readonly")
    on_search = cython.declare(object, visibility="public")  # called after each, when tasks may have gone
    # While other threads may still be drawing, what waits for them. A task that hands them a draw sets it.
    finish_drawing = cython.declare(object, visibility="public")
    frame = cython.declare(cython.longlong, visibility="public")
    _read: set[int]
    _written: set[int]
    _is_running: cython.bint
    _allocated: Any
    _allocated_before: cython.longlong
    _size: cython.longlong
    _most_bytes: cython.longlong
    _bytes_to_prune: cython.longlong
    _tasks_to_prune: cython.Py_ssize_t
    _searches_left: cython.longlong

    def __init__(self, skips: bool, most_bytes: int, allocated: Callable[[], int]) -> None:
        """Without `skips`, each task is done at once. `allocated` counts the images and buffers that are alive."""
        self.skips, self._most_bytes, self._allocated = skips, most_bytes, allocated
        self._keep([])

    @cython.ccall
    def add(self, task: Task) -> None:
        if self.skips and not self._is_running:
            self.hold(task)
        else:
            self.finish()
            task.action(task.argument)

    @cython.ccall
    def hold(self, task: Task) -> None:
        """Without `skips` too, it waits until the next task or access, so that it may yet grow."""
        if not self.skips:
            self.finish()
        task.frame = self.frame
        self.tasks.append(task)
        self._note(task)
        self._searches_left += SEARCHES_FOR_EACH_TASK
        if self.skips and (len(self.tasks) >= self._tasks_to_prune or self._bytes_kept() >= self._bytes_to_prune):
            self._prune()

    @cython.cfunc
    def _prune(self) -> None:
        self._search((), ())
        old_bytes: cython.longlong = 0
        old_writes: set[int] = set()
        task: Task
        for task in self.tasks:
            if task.frame + OLD_AGE <= self.frame and task.overwrites != task.writes:
                old_bytes += task.size
                _put(old_writes, task.writes)
        if old_bytes > MOST_OLD_BYTES:
            self._search((), old_writes)
        if self._bytes_kept() > self._most_bytes // 2:
            self.finish()

    def grow(self, task: Task, size: cython.longlong) -> bool:
        """Whether the task is still waiting, and is the last, so that it may take on more work and keep more bytes."""
        if not self.tasks or self.tasks[-1] is not task:
            return False
        task.size += size
        self._size += size
        return True

    def settle(self, reads: Keys, writes: Keys = ()) -> None:
        """Does what must come before these are read, and those written."""
        if not self.skips:
            self.finish()
        self._await_threads()
        if self._is_running:
            return
        if _has_any(self._written, reads) or _has_any(self._written, writes) or _has_any(self._read, writes):
            self._searches_left -= len(self.tasks)
            self._search(reads, writes if self._searches_left >= 0 else (*writes, *self._written))

    @cython.ccall
    def undisturbed(self, action: Any, argument: Any) -> None:
        """Does something in the middle of a draw, when no task may run."""
        was_running: cython.bint = self._is_running
        self._is_running = True
        try:
            action(argument)
        finally:
            self._is_running = was_running

    @cython.cfunc
    def _await_threads(self) -> None:
        if self.finish_drawing is not None:
            finish, self.finish_drawing = self.finish_drawing, None
            finish()

    def will_write(self, keys: Keys) -> bool:
        return bool(_has_any(self._written, keys))

    def forget(self, keys: Keys) -> None:
        """Nothing will read these again."""
        if _has_any(self._written, keys):
            self.add(Task(lambda nothing: None, None, (), keys, keys))

    @cython.ccall
    def finish(self) -> None:
        """Does all that is not dead."""
        if not self.tasks or self._is_running:
            return
        if self.skips:
            self._search((), tuple(self._written))
        else:
            task: Task = self.tasks[0]
            self._keep([])
            self.undisturbed(task.action, task.argument)

    @cython.cfunc
    def _bytes_kept(self) -> cython.longlong:
        """At most: whatever has been allocated since there were no tasks may be alive only for their sake."""
        grown: cython.longlong = self._allocated() - self._allocated_before
        return self._size + max(grown, 0)

    @cython.cfunc
    def _note(self, task: Task) -> None:
        _put(self._read, task.reads)
        _put(self._written, task.writes)
        self._size += task.size

    @cython.cfunc
    def _keep(self, tasks: list[Task]) -> None:
        self.tasks, self._read, self._written, self._size = tasks, set(), set(), 0
        for task in tasks:
            self._note(task)
        self._tasks_to_prune = max(2 * len(tasks), FEWEST_TO_PRUNE)
        if not tasks:
            self._allocated_before, self._searches_left = self._allocated(), 0
        self._bytes_to_prune = min(max(2 * self._bytes_kept(), FEWEST_BYTES_TO_PRUNE), self._most_bytes)

    @cython.cfunc
    def _search(self, reads: Iterable[int], writes: Iterable[int]) -> None:
        """From the last task to the first: drops the dead, and does those that must come before this access."""
        overwritten: set[int] = set()
        written: set[int] = set(writes)  # by this access, or a task that is due
        touched: set[int] = written.union(reads)
        due: list[Task] = []
        waiting: list[Task] = []
        later: list[Task] = []
        task: Task
        self._is_running = True
        try:
            for task in reversed(self.tasks):
                if _has_all(overwritten, task.writes):
                    continue
                if (
                    task.find_overwrites is not None
                    and (more := task.find_overwrites(task.argument, later)) is not None
                ):
                    task.overwrites, task.find_overwrites = task.overwrites + more, None
                later.append(task)
                is_due: cython.bint = _has_any(written, task.reads) or _has_any(touched, task.writes)
                if is_due:
                    _put(written, task.writes)
                    _put(touched, task.writes)
                    _put(touched, task.reads)
                (due if is_due else waiting).append(task)
                _put(overwritten, task.overwrites)
                for key in task.reads:
                    overwritten.discard(key)
            self.tasks = later = []  # so that each is freed as soon as it is done
            while due:
                task = due.pop()
                task.action(task.argument)
            self._await_threads()
        finally:
            self._is_running = False
            waiting.reverse()
            self._keep(waiting)
            if self.on_search is not None:
                self.on_search()
