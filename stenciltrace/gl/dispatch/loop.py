"""From a call to its handler: the conversion of its arguments, and the loop that every call goes through.

Compiled by Cython.
"""

from collections.abc import Callable, Iterator
from typing import Any

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.long import PyLong_AsLongLongAndOverflow
from cython.cimports.cpython.tuple import PyTuple_New
from cython.cimports.stenciltrace.gl.objects.batch import Batch
from cython.cimports.stenciltrace.gl.state.journal import Journal
from cython.cimports.stenciltrace.tuples import set_item

from stenciltrace.errors import LimitError, StenciltraceError, TraceError
from stenciltrace.gl.base.enums import OneOf
from stenciltrace.gl.base.errors import GLError, NotReplayed, not_inside_begin
from stenciltrace.gl.dispatch import arguments
from stenciltrace.gl.dispatch.arguments import PLAIN_TYPES, TYPE_SUFFIXES, BySuffix, Values, numbers_in
from stenciltrace.gl.dispatch.harmless import ignore
from stenciltrace.gl.dispatch.threads import admit
from stenciltrace.trace.call import Call

# Nearly every argument is already what its handler wants. These say how to tell, without calling the converter.
NO_SHORT_CUT = cython.declare(cython.int, 0)
A_FLOAT = cython.declare(cython.int, 1)
A_NATURAL_NUMBER = cython.declare(cython.int, 2)
A_FLAG = cython.declare(cython.int, 3)
ANYTHING = cython.declare(cython.int, 4)
AN_ENUM = cython.declare(cython.int, 5)
_SHORT_CUTS: dict[Any, int] = {
    float: A_FLOAT,
    **dict.fromkeys((arguments.signed, arguments.unsigned, arguments.size), A_NATURAL_NUMBER),
    arguments.boolean: A_FLAG,
    arguments.unchanged: ANYTHING,
}
ATTRIBUTE = cython.declare(cython.int, 2)  # Role.ATTRIBUTE
POSITION = cython.declare(cython.int, 4)  # Role.POSITION

IGNORE = cython.declare(object, ignore)

NAME = cython.declare(cython.int, Call._fields.index("name"))
ARGS = cython.declare(cython.int, Call._fields.index("args"))
THREAD = cython.declare(cython.int, Call._fields.index("thread"))


@cython.cfunc
@cython.inline
def _field(call: Any, index: cython.int) -> Any:
    """Faster than by its name."""
    return cython.cast(tuple, call)[index]


@cython.cfunc
@cython.inline
def _is_natural(number: Any) -> cython.bint:
    overflow: cython.int = 0
    return bool(0 <= PyLong_AsLongLongAndOverflow(number, cython.address(overflow)) <= 0x7FFFFFFF)


def _converter(annotation: Any, suffix: str) -> Any:
    converter = annotation.__metadata__[0] if hasattr(annotation, "__metadata__") else PLAIN_TYPES[annotation]
    return converter.choose(suffix) if isinstance(converter, BySuffix) else converter


@cython.final
@cython.cclass
class Command:
    name = cython.declare(object, visibility="readonly")
    handler = cython.declare(object, visibility="readonly")
    role = cython.declare(cython.int, visibility="readonly")
    listed = cython.declare(cython.bint, visibility="readonly")
    makes_action = cython.declare(cython.bint, visibility="readonly")
    converters = cython.declare(tuple, visibility="readonly")
    arity = cython.declare(cython.Py_ssize_t, visibility="readonly")  # the arguments that it cannot do without
    spread = cython.declare(cython.Py_ssize_t, visibility="readonly")  # those that come from a last, array argument
    is_begin: cython.bint
    _short_cuts: bytes

    def __init__(self, name: Any, declaration: Any) -> None:
        self.name, self.is_begin = name, name == "glBegin"
        self.handler, _, choices, self.listed, self.role = declaration
        annotations = dict(self.handler.__annotations__)
        self.makes_action = annotations.pop("return") is not None
        kinds = list(annotations.values())[1:]
        suffix = "".join([choice for choice in choices if choice in TYPE_SUFFIXES])
        size = max([int(choice) for choice in choices if choice.isdigit()], default=1)
        self.converters = tuple([_converter(kind, suffix) for kind in kinds])
        self.spread = size if "v" in choices and Values not in kinds else 0
        self.arity = len(kinds) - len(self.handler.__defaults__ or ())
        self._short_cuts = bytes(
            [AN_ENUM if isinstance(each, OneOf) else _SHORT_CUTS.get(each, NO_SHORT_CUT) for each in self.converters]
        )

    def convert(self, given: tuple[Any, ...]) -> tuple[Any, ...]:
        """The handler's arguments. It need not take those at the end that it has no use for."""
        return self.with_context(None, given)[1:]

    @cython.cfunc
    def with_context(self, gl: Any, given: tuple[Any, ...]) -> tuple[Any, ...]:
        if self.spread:
            given = self._spread_out(given)
        if len(given) < self.arity:
            raise TraceError(f"{self.name} needs {self.arity} arguments, but has {len(given)}")
        count: cython.Py_ssize_t = min(len(given), len(self.converters))
        values: tuple[Any, ...] = PyTuple_New(1 + count)
        set_item(values, 0, gl)
        index: cython.Py_ssize_t
        for index in range(count):
            set_item(values, 1 + index, self._converted(index, given[index]))
        return values

    @cython.cfunc
    def as_position(self, given: tuple[Any, ...]) -> Any:
        """Spares a vertex its conversion, if it is floats already and should be."""
        numbers: Any = given[0] if self.spread and len(given) == 1 and type(given[0]) is list else given
        count: cython.Py_ssize_t = len(numbers)
        is_ready: cython.bint = count == self.spread and numbers is not given if self.spread else 2 <= count <= 4
        index: cython.Py_ssize_t
        for index in range(count if is_ready else 0):
            is_ready &= self._short_cuts[index] == A_FLOAT and type(numbers[index]) is float
        return numbers if is_ready else self.with_context(None, given)[1:]

    @cython.cfunc
    def _converted(self, index: cython.Py_ssize_t, value: Any) -> Any:
        short_cut: cython.int = self._short_cuts[index]
        if short_cut == ANYTHING or (short_cut == A_FLOAT and type(value) is float):
            return value
        if short_cut == A_NATURAL_NUMBER and type(value) is int and _is_natural(value):
            return value
        if short_cut == A_FLAG and isinstance(value, int):
            return bool(value)
        try:
            if short_cut == AN_ENUM and (known := cython.cast(dict, self.converters[index]).get(value)) is not None:
                return known
            return self.converters[index][value] if short_cut == AN_ENUM else self.converters[index](value)
        except (TypeError, ValueError, OverflowError, IndexError):
            shown = "NULL" if value is None else f"{value!r:.40}"
            label = list(self.handler.__annotations__)[index + 1]
            raise TraceError(f"{self.name} cannot take {shown} as its `{label}`") from None

    @cython.cfunc
    def _spread_out(self, given: tuple[Any, ...]) -> tuple[Any, ...]:
        if len(given) == 1 and type(given[0]) is list and len(given[0]) == self.spread and type(given[0][0]) is float:
            return tuple(given[0])
        try:
            elements = numbers_in(given[-1])
        except (TypeError, IndexError):
            raise TraceError(f"{self.name} needs an array of numbers") from None
        if len(elements) < self.spread:
            raise TraceError(f"{self.name} reads {self.spread} values from its array, which has {len(elements)}")
        return (*given[:-1], *elements[: self.spread])


@cython.cfunc
def _handle(gl: Any, command: Command, given: tuple[Any, ...]) -> Any:
    if command.role == POSITION and (batch := gl.batch) is not None:
        return batch.add(command.as_position(given))
    return command.handler(*command.with_context(gl, given))


@cython.cfunc
def _record(gl: Any, recording: Any, command: Command, call: Any) -> None:
    if command.role >= ATTRIBUTE and (gatherer := recording.gatherer) is not None:
        try:
            _handle(gatherer, command, _field(call, ARGS))
            return
        except GLError:
            pass  # the list keeps the error for when it runs
    recording.record(gl, command, call)


@cython.cfunc
def _execute(gl: Any, command: Command, call: Any) -> None:
    if command.listed and (recording := gl.recording) is not None:
        _record(gl, recording, command, call)
    elif not command.role and gl.batch is not None:
        raise not_inside_begin()
    elif command.handler is not IGNORE:
        action = _handle(gl, command, _field(call, ARGS))
        if command.makes_action:
            action(gl)


def carry_out(
    session: Any, command_for: Callable[[Call], Any], before: Callable[[Call], None] | None
) -> Iterator[Call]:
    """Yields each call of the session's lookahead just after it. `command_for` is asked once for each function."""
    journal: Journal = session.journal
    source, waiting = session.lookahead.source, session.lookahead.waiting
    known: dict[str, Any] = session.commands
    count: cython.uint = 0
    command: Command | None
    batch: Batch | None = None  # that the last call began or added to, in the thread `thread`
    thread = None
    while (call := waiting.popleft() if waiting else next(source, None)) is not None:
        if type(call) is not Call and isinstance(call, Exception):
            raise call
        if before is not None:
            before(call)
        journal.call = call
        try:
            count += 1
            if not count & 0x3FF:
                session.budget.check_growth()
                PyErr_CheckSignals()
            command = known.get(_field(call, NAME))
            if command is None:
                command = known[call.name] = command_for(call)
            if batch is not None and command.role == POSITION and _field(call, THREAD) is thread:
                batch.add(command.as_position(_field(call, ARGS)))
            else:
                batch, thread = None, _field(call, THREAD)
                if thread == session.thread or admit(session, call):
                    _execute(gl := session.context, command, call)
                    if (command.role == POSITION or command.is_begin) and gl.recording is None:
                        batch = gl.batch
        except (GLError, NotReplayed) as refusal:
            session.refuse(refusal)
        except StenciltraceError as error:
            error.locate(call.place, call.number)
            raise
        except MemoryError:
            raise LimitError(f"{call.name} ran out of memory", call.place, call=call.number) from None
        yield call
