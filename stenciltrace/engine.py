"""The one replay loop. Every command runs a trace through it, and watches with observers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

from stenciltrace.arrays import np
from stenciltrace.buffers import Buffers, Dumps
from stenciltrace.gl.base.lookahead import Excerpt, Lookahead
from stenciltrace.gl.context import Context
from stenciltrace.gl.dispatch.ending import finish
from stenciltrace.gl.dispatch.loop import Command, carry_out
from stenciltrace.gl.dispatch.provenance import meet_function
from stenciltrace.gl.dispatch.table import command_named
from stenciltrace.gl.drawing.events import Event, Observer
from stenciltrace.gl.drawing.submission import PipelineSubmitter
from stenciltrace.gl.drawing.targets import shown_framebuffer, visible_target
from stenciltrace.gl.inspection import StateValue, all_state
from stenciltrace.gl.objects.framebuffer_names import NamedFramebuffer
from stenciltrace.gl.objects.windows import Settings, Window, WindowFormat
from stenciltrace.gl.session import Session
from stenciltrace.messages import Message
from stenciltrace.pipeline.image import Surface, Target, color_as_bytes, color_as_floats
from stenciltrace.trace.call import Call

__all__ = ["Event", "NamedFramebuffer", "Observer", "Replay", "Settings", "StateValue", "buffers_of", "dumps_of"]

_AS_THE_TRACE_SAYS = Settings()


class Replay:
    def __init__(
        self,
        settings: Settings = _AS_THE_TRACE_SAYS,
        *,
        report: Callable[[Message], None] = lambda message: None,
        observers: Sequence[Observer] = (),
    ) -> None:
        session: Session[Context] = Session(settings, report)
        session.list_listeners += [observer.listed for observer in observers]
        session.copy_listeners += [observer.copied for observer in observers]
        self._observers = list(observers)
        submitter = PipelineSubmitter(session, self._observers)
        # A trace that never mentions the window system has this context.
        session.switch_to(Context(session, submitter, Window(session.budget, settings, WindowFormat())))
        self._session = session

    def observe_beyond_the_window(self, observer: Observer) -> None:
        """From the first draw into anything but the first window. Until then, draws cost nothing more."""

        def begin(framebuffer: NamedFramebuffer) -> None:
            if framebuffer.plain_name != "window" and observer not in self._observers:
                self._observers.append(observer)
                self._session.copy_listeners.append(observer.copied)

        self._session.framebuffer_names.listeners.append(begin)

    @property
    def gl(self) -> Context:
        """The context that is current."""
        return self._session.context

    @property
    def frames(self) -> int:
        """Buffer swaps so far."""
        return self._session.frames

    @property
    def draws(self) -> int:
        """Draws and clears so far."""
        return self._session.draws

    @property
    def last_drawn(self) -> NamedFramebuffer | None:
        return self._session.framebuffer_names.last_drawn

    def steps(self, calls: Iterable[Call], before: Callable[[Call], None] | None = None) -> Iterator[Call]:
        """Carries out the calls, and yields each just after it.

        It may read `calls` ahead, so what must happen just before a call belongs in `before`.
        """
        return chain.from_iterable(self._whole_replay(calls, before))  # `yield from` would cost a frame for each call

    def _whole_replay(self, calls: Iterable[Call], before: Callable[[Call], None] | None) -> Iterator[Iterator[Call]]:
        session = self._session
        session.lookahead = Lookahead(calls)
        session.final_picture = None
        yield carry_out(session, self._command_for, before)
        finish(self.gl, is_whole=not isinstance(calls, Excerpt))

    def _command_for(self, call: Call) -> Command:
        meet_function(self.gl, call)
        return command_named(call.name)

    def shown(self) -> NamedFramebuffer:
        """The bound draw framebuffer; but once a capture has ended without a picture there, the program's own."""
        return shown_framebuffer(self.gl)

    def framebuffers(self) -> list[NamedFramebuffer]:
        """Those that were drawn into, in the order of their first draws. A deleted one stays for a frame or so."""
        return self._session.framebuffer_names.drawn()

    def framebuffer(self, name: str) -> NamedFramebuffer | None:
        """One that was drawn into, or else one of the current context."""
        names, gl = self._session.framebuffer_names, self.gl
        name = "window" if name == "0" else name
        others = [names.of(gl.window), *map(names.of, gl.framebuffers.values())]
        return names.find(name) or next((named for named in others if name in named.names), None)

    def buffers(self) -> Buffers:
        """Of the framebuffer that is shown."""
        return buffers_of(visible_target(self.gl))

    def dumps(self) -> Dumps:
        return dumps_of(visible_target(self.gl))

    def state(self) -> dict[str, StateValue]:
        return all_state(self.gl)


def buffers_of(target: Target) -> Buffers:
    return dumps_of(target).as_arrays()


def dumps_of(target: Target) -> Dumps:
    def dump(surface: Surface, buffer: str, *, as_bytes: bool = False) -> memoryview:
        return surface.top_first(buffer, target.width, target.height, as_bytes=as_bytes)

    color = None
    if surface := next(filter(None, target.colors), None):
        color = dump(surface, "color")
        if not surface.image.holds_bytes:
            color = color_as_bytes(color_as_floats(np.asarray(color), surface.image.color_kind)).data
    stencil = dump(target.stencil, "stencil", as_bytes=target.stencil_bits <= 8) if target.stencil else None
    return Dumps(color, stencil, dump(target.depth, "depth") if target.depth else None)
