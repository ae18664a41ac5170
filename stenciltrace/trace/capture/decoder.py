"""The events of an unpacked capture, decoded into calls. Compiled by Cython.

Only `_byte`, `_bytes` and `_little_endian` touch the data, and they check its end first. The busiest methods have
an `exceptval`, without which their caller asks Python after every call whether it raised.
"""

from collections.abc import Iterator
from typing import Any

import cython
from cython.cimports.cpython.tuple import PyTuple_New
from cython.cimports.libc.string import memcpy
from cython.cimports.stenciltrace.tuples import blank_tuple, is_unshared, set_item, without_hash

from stenciltrace.errors import TraceError
from stenciltrace.limits import exceeded, limit
from stenciltrace.messages import Place, SourceFrame
from stenciltrace.trace.call import Call, Named, Pointer
from stenciltrace.trace.capture import tags
from stenciltrace.trace.capture.signatures import Bitmask, Enum
from stenciltrace.trace.containers import NEWEST_VERSION

# The tags that are compared for every value, as C integers.
ARGUMENT = cython.declare(cython.int, tags.ARGUMENT)
END = cython.declare(cython.int, tags.END)
ENTER = cython.declare(cython.int, tags.ENTER)
LEAVE = cython.declare(cython.int, tags.LEAVE)
FLOAT = cython.declare(cython.int, tags.FLOAT)
DOUBLE = cython.declare(cython.int, tags.DOUBLE)
POSITIVE = cython.declare(cython.int, tags.POSITIVE)
NEGATIVE = cython.declare(cython.int, tags.NEGATIVE)
ENUM = cython.declare(cython.int, tags.ENUM)
RESULT = cython.declare(cython.int, tags.RESULT)
STRING = cython.declare(cython.int, tags.STRING)
POINTER = cython.declare(cython.int, tags.POINTER)
NULL_POINTER = cython.declare(cython.int, tags.NULL)
BLOB = cython.declare(cython.int, tags.BLOB)
ARRAY = cython.declare(cython.int, tags.ARRAY)

# No real capture comes near these, so one that passes them is damaged.
MOST_NAMES = cython.declare(cython.int, 256)  # arguments of a function, members of a struct, flags of a bitmask
MOST_UNFINISHED_CALLS = cython.declare(cython.int, 4096)
MOST_REMEMBERED_FRAMES = cython.declare(cython.int, 1 << 18)  # summed over the backtraces that calls share

RECENT_FUNCTIONS = cython.declare(cython.uint, 1024)
VALUE_COST = cython.declare(cython.int, 32)  # what a Python object takes, roughly, in bytes
CALL = cython.declare(type, Call)
CALL_FIELDS = cython.declare(cython.int, len(Call._fields))


@cython.final
@cython.cclass
class _Function:
    key: cython.ulonglong
    name: object
    arity: cython.Py_ssize_t
    is_own: cython.bint  # not GL's, but stenciltrace's


@cython.final
@cython.cclass
class _Entered:
    """A call that has begun and not yet returned."""

    function: _Function
    args: tuple  # type: ignore[type-arg]
    result: object
    place: object
    number: cython.ulonglong
    thread: cython.ulonglong
    fake: cython.bint


@cython.final
@cython.cclass
class Decoder:
    """Iterates over calls in the order in which they returned, and then over those that never did."""

    cut_off = cython.declare(cython.bint, visibility="readonly")

    _on_fault: Any
    _chunks: object
    _chunk: bytes  # keeps `_data` alive
    _data: cython.p_uchar
    _position: cython.Py_ssize_t
    _end: cython.Py_ssize_t
    _before: cython.longlong  # bytes in earlier chunks
    _place: Any
    _version: cython.longlong
    _ended: cython.bint
    _next_number: cython.ulonglong
    _entered: list  # type: ignore[type-arg]
    _latest: _Entered  # kept apart from those, since nearly always it is the next to return
    _has_latest: cython.bint
    _last: object
    _last_but_one: object
    _functions: dict  # type: ignore[type-arg]
    _recent_functions: list[Any]  # by the low bits of their keys
    _enums: dict  # type: ignore[type-arg]
    _bitmasks: dict  # type: ignore[type-arg]
    _structs: dict  # type: ignore[type-arg]
    _frames: dict  # type: ignore[type-arg]
    _places: dict  # type: ignore[type-arg]
    _remembered_frames: cython.Py_ssize_t
    _size_limit: cython.ulonglong
    _nesting_limit: cython.int
    _held: cython.ulonglong  # bytes in the calls that have been entered, and in signatures
    _signature_size: cython.ulonglong

    def __init__(self, chunks: Iterator[bytes], place: Place, on_fault: Any = None) -> None:
        """`on_fault` is called before an error is raised, to close the file."""
        self._on_fault = on_fault
        self._chunks, self._chunk, self._place = chunks, b"", place
        self._version = -1
        self._last = self._last_but_one = None
        self._entered, self._latest = [], _Entered()
        self._functions, self._enums, self._bitmasks, self._structs = {}, {}, {}, {}
        self._recent_functions = [None] * RECENT_FUNCTIONS
        self._frames, self._places = {}, {}
        self._size_limit, self._nesting_limit = min(limit("value-size"), 1 << 60), limit("nesting")

    @property
    def offset(self) -> int:
        """Unpacked bytes decoded so far."""
        return self._before + self._position

    def __iter__(self) -> Any:
        return self

    def __next__(self) -> Any:
        if not self._ended:
            try:
                call = self._next_returned()
                if call is not None:
                    return call
            except EOFError:
                self.cut_off = True
            except BaseException:
                if self._on_fault is not None:
                    self._on_fault()
                raise
            self._ended = True
            self._set_aside_latest()
        if not self._entered:
            raise StopIteration
        self.cut_off = True
        return self._finish(self._entered.pop(0))

    @cython.cfunc
    def _next_returned(self) -> Any:
        if self._version < 0:
            self._header()
        while self._position < self._end or self._refill():
            event: cython.int = self._byte()
            if event == ENTER:
                self._enter()
            elif event == LEAVE:
                return self._leave()
            else:
                raise self._damaged(f"unknown event {event}")
        return None

    @cython.cfunc
    def _header(self) -> None:
        version = self._unsigned()
        if version > NEWEST_VERSION:
            raise TraceError(f"the capture's version is {version}; the newest known is {NEWEST_VERSION}", self._place)
        self._version = version
        if version >= 6:
            self._unsigned()  # the oldest version with the same meaning
            while self._string():  # a property, such as the program's name
                self._string()

    @cython.cfunc
    def _enter(self) -> None:
        if self._has_latest:
            self._set_aside_latest()
        call: _Entered = self._latest
        call.result, call.place, call.fake = None, self._place, False
        call.thread = self._unsigned() if self._version >= 4 else 0
        call.number = self._next_number
        key: cython.ulonglong = self._unsigned()
        recent: cython.Py_ssize_t = key % RECENT_FUNCTIONS
        call.function = self._recent_functions[recent]
        if call.function is None or call.function.key != key:
            if key not in self._functions:
                self._functions[key] = self._function_signature(key)
            call.function = self._recent_functions[recent] = self._functions[key]
        call.args = PyTuple_New(call.function.arity)
        index: cython.Py_ssize_t
        for index in range(call.function.arity):
            set_item(call.args, index, None)
        self._details(call)
        self._next_number += 1
        self._has_latest = True

    @cython.cfunc
    def _set_aside_latest(self) -> None:
        if self._has_latest:
            if len(self._entered) >= MOST_UNFINISHED_CALLS:
                raise self._damaged("too many calls begin and never return")
            self._entered.append(self._latest)
            self._latest, self._has_latest = _Entered(), False

    @cython.cfunc
    def _leave(self) -> Any:
        number: cython.ulonglong = self._unsigned()
        call: _Entered = self._latest
        if self._has_latest and call.number == number:
            self._details(call)
            self._has_latest = False
            return self._finish(call)
        for index, call in enumerate(self._entered):
            if call.number == number:
                self._details(call)
                self._entered.pop(index)
                return self._finish(call)
        raise self._damaged(f"call {number} returns without having begun")

    @cython.cfunc
    def _finish(self, call: _Entered) -> Any:
        self._held = self._signature_size
        # As `zip` does, it fills a tuple again that nobody else holds any more.
        finished = self._last_but_one
        self._last_but_one = self._last
        finished = self._last = without_hash(finished) if is_unshared(finished) else blank_tuple(CALL, CALL_FIELDS)
        set_item(finished, 0, call.function.name)
        set_item(finished, 1, call.args)
        set_item(finished, 2, call.number)
        set_item(finished, 3, call.place)
        set_item(finished, 4, call.result)
        set_item(finished, 5, call.thread)
        set_item(finished, 6, call.fake)
        if call.function.is_own:
            from stenciltrace.trace.capture.own_calls import checked

            return checked(finished)
        return finished

    @cython.cfunc
    def _details(self, call: _Entered) -> None:
        while True:
            detail: cython.int = self._byte()
            if detail == END:
                return
            self._hold(1, VALUE_COST)
            if detail == ARGUMENT:
                index: cython.ulonglong = self._unsigned()
                if index >= cython.cast(cython.ulonglong, len(call.args)):
                    raise self._damaged(f"{call.function.name} has no argument {index}")
                set_item(call.args, index, self._value(0))
            elif detail == RESULT:
                call.result = self._value(0)
            elif detail == tags.FLAGS:
                call.fake = bool(self._unsigned() & tags.FLAG_FAKE)
            elif detail == tags.THREAD:
                call.thread = self._unsigned()
            elif detail == tags.BACKTRACE:
                call.place = self._place_with_backtrace()
            else:
                raise self._damaged(f"unknown detail {detail} of {call.function.name}")

    @cython.cfunc
    def _place_with_backtrace(self) -> Any:
        """The calls that one line of the program makes share a place."""
        keys = tuple([self._frame_key() for _ in range(self._count(VALUE_COST))])
        place = self._places.get(keys)
        if place is None:
            self._remembered_frames += len(keys) + 1
            if self._remembered_frames > MOST_REMEMBERED_FRAMES:
                self._places, self._remembered_frames = {}, len(keys) + 1
            place = self._places[keys] = self._place._replace(backtrace=tuple([self._frames[key] for key in keys]))
        return place

    @cython.cfunc
    def _frame_key(self) -> Any:
        key: object = self._unsigned()
        if key not in self._frames:
            self._frames[key] = self._frame()
        return key

    @cython.cfunc
    def _frame(self) -> Any:
        self._signature_size += VALUE_COST
        parts = {}
        while (detail := self._byte()) != tags.FRAME_END:
            self._hold(1, VALUE_COST)
            if detail in (tags.MODULE, tags.FUNCTION, tags.FILE):
                parts[detail] = self._name() or None
            elif detail == tags.LINE:  # a tracer that does not know it writes 0
                parts[detail] = self._unsigned() or None
            elif detail == tags.OFFSET:
                parts[detail] = self._unsigned()
            else:
                raise self._damaged(f"unknown detail {detail} of a backtrace")
        return SourceFrame(*[parts.get(detail) for detail in tags.FRAME_DETAILS])

    @cython.cfunc
    def _value(self, depth: cython.int) -> Any:
        kind: cython.int = self._byte()
        if kind == FLOAT:
            return self._float()
        if kind == POSITIVE:
            return self._unsigned()
        if kind == ENUM:
            return self._enum()
        if kind == NEGATIVE:
            return -int(self._unsigned())
        if kind == DOUBLE:
            return self._double()
        if kind == ARRAY and depth < self._nesting_limit:
            return self._array(depth + 1)
        if kind == STRING:
            return self._string()
        if kind == POINTER:
            return Pointer(self._unsigned())
        if kind == NULL_POINTER:
            return None
        return self._bytes() if kind == BLOB else self._rare_value(kind, depth)

    @cython.cfunc
    def _array(self, depth: cython.int) -> Any:
        count: cython.Py_ssize_t = self._count(VALUE_COST)
        if count == 3:  # most often a vertex
            return [self._value(depth), self._value(depth), self._value(depth)]
        _index: cython.Py_ssize_t
        return [self._value(depth) for _index in range(count)]

    @cython.cfunc
    def _rare_value(self, kind: object, depth: cython.int) -> Any:
        if kind == tags.BITMASK:
            return self._bitmask()
        if kind in (tags.FALSE, tags.TRUE):
            return kind == tags.TRUE
        if kind == tags.WIDE_STRING:
            codes = [self._unsigned() for _ in range(self._count(VALUE_COST))]
            return "".join([chr(min(code, 0x10FFFF)) for code in codes])
        if depth >= self._nesting_limit:
            raise self._over("nesting")
        if kind == tags.STRUCT:
            return self._struct(depth + 1)
        if kind == tags.TWO_FORMS:
            self._hold(2, VALUE_COST)
            self._value(depth + 1)  # the form for people; a replay needs the other
            return self._value(depth + 1)
        raise self._damaged(f"unknown type of value {kind}")

    # A signature follows its key on first use only, and each kind has its own keys.

    @cython.cfunc
    def _function_signature(self, key: cython.ulonglong) -> Any:
        name = self._name()
        if not name:
            raise self._damaged("a function has no name")
        function: _Function = _Function()
        function.key, function.name, function.is_own = key, name, name in ("draw", "expect", "Framebuffer")
        function.arity = len([self._name() for _ in range(self._name_count())])
        return function

    @cython.cfunc
    def _enum(self) -> Any:
        key: object = self._unsigned()
        known = self._enums.get(key)
        if self._version < 3:  # each value had a signature of its own
            if known is None:
                name = self._name()
                known = self._enums[key] = Named(self._signed(), name)
            return known
        if known is None:
            names: dict[int, str] = {}
            for _ in range(self._count(VALUE_COST)):
                name = self._name()
                names.setdefault(self._signed(), name)
            known = self._enums[key] = Enum(names)
        value = self._signed()
        named = cython.cast(dict, known).get(value)  # several times as fast as indexing a subclass
        return known[value] if named is None else named

    @cython.cfunc
    def _bitmask(self) -> Any:
        key: object = self._unsigned()
        if key not in self._bitmasks:
            self._bitmasks[key] = Bitmask([(self._name(), self._unsigned()) for _ in range(self._name_count())])
        return self._bitmasks[key][self._unsigned()]

    @cython.cfunc
    def _struct(self, depth: cython.int) -> Any:
        key: object = self._unsigned()
        if key not in self._structs:
            self._name()
            self._structs[key] = [self._name() for _ in range(self._name_count())]
        members = self._structs[key]
        self._hold(len(members), 2 * VALUE_COST)
        return {member: self._value(depth) for member in members}

    @cython.cfunc
    def _name_count(self) -> cython.ulonglong:
        count: cython.ulonglong = self._unsigned()
        if count > cython.cast(cython.ulonglong, MOST_NAMES):
            raise self._damaged(f"a signature has {count:,} names")
        return count

    @cython.cfunc
    def _name(self) -> Any:
        """A string that stays in memory as part of a signature."""
        name = self._string()
        self._hold(4, VALUE_COST)
        self._signature_size += len(name) + 4 * VALUE_COST
        return name

    @cython.cfunc
    def _string(self) -> Any:
        return self._bytes().decode("utf-8", "surrogateescape")

    @cython.cfunc
    def _signed(self) -> Any:
        kind: cython.int = self._byte()
        if kind == POSITIVE:
            return self._unsigned()
        if kind == NEGATIVE:
            return -int(self._unsigned())
        raise self._damaged("an enum's value is not an integer")

    @cython.cfunc
    @cython.exceptval(-1, check=True)
    def _float(self) -> cython.float:
        bits: cython.uint = cython.cast(cython.uint, self._little_endian(4))
        value: cython.float = 0
        memcpy(cython.address(value), cython.address(bits), 4)
        return value

    @cython.cfunc
    @cython.exceptval(-1, check=True)
    def _double(self) -> cython.double:
        bits: cython.ulonglong = self._little_endian(8)
        value: cython.double = 0
        memcpy(cython.address(value), cython.address(bits), 8)
        return value

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1, check=True)
    def _little_endian(self, size: cython.int) -> cython.ulonglong:
        bits: cython.ulonglong = 0
        index: cython.int
        if self._end - self._position >= size:
            for index in range(size):
                bits |= cython.cast(cython.ulonglong, self._data[self._position + index]) << 8 * index
            self._position += size
        else:
            for index in range(size):
                bits |= cython.cast(cython.ulonglong, self._byte()) << 8 * index
        return bits

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1, check=True)
    def _unsigned(self) -> cython.ulonglong:
        first: cython.int = self._byte()
        return first if first < 0x80 else self._longer_unsigned(first & 0x7F)

    @cython.cfunc
    @cython.exceptval(-1, check=True)
    def _longer_unsigned(self, value: cython.ulonglong) -> cython.ulonglong:
        shift: cython.int
        for shift in range(7, 64, 7):
            byte: cython.ulonglong = self._byte()
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                return value
        raise self._damaged("a number has more than 64 bits")

    @cython.cfunc
    def _count(self, item_size: cython.ulonglong) -> cython.Py_ssize_t:
        count: cython.ulonglong = self._unsigned()
        self._hold(count, item_size)
        return count

    @cython.cfunc
    @cython.inline
    def _hold(self, count: cython.ulonglong, item_size: cython.ulonglong) -> None:
        if count >> 56 or self._held + count * item_size > self._size_limit:
            raise self._over("value-size")
        self._held += count * item_size

    @cython.cfunc
    def _bytes(self) -> bytes:
        wanted: cython.Py_ssize_t = self._count(1)
        pieces = []
        while wanted > self._end - self._position:
            pieces.append(self._chunk[self._position :])
            wanted -= self._end - self._position
            if not self._refill():
                raise EOFError
        last = self._chunk[self._position : self._position + wanted]
        self._position += wanted
        return b"".join([*pieces, last]) if pieces else last

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1, check=True)
    def _byte(self) -> cython.int:
        if self._position >= self._end and not self._refill():
            raise EOFError
        self._position += 1
        return self._data[self._position - 1]

    @cython.cfunc
    def _refill(self) -> cython.bint:
        self._before += self._end
        self._chunk = next(self._chunks, b"")  # type: ignore[call-overload]
        self._data = cython.cast(cython.p_uchar, self._chunk)
        self._position, self._end = 0, len(self._chunk)
        return self._end > 0

    @cython.cfunc
    def _damaged(self, cause: str) -> Any:
        return TraceError(f"the capture is damaged: {cause}", self._place, call=self._next_number)

    @cython.cfunc
    def _over(self, name: str) -> Any:
        error = exceeded(name)
        error.locate(self._place, self._next_number)
        return error
