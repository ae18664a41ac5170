"""A replay in progress: its contexts and windows, and what it has to say."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from stenciltrace.gl.base.budget import Budget
from stenciltrace.gl.base.errors import GLError, NotReplayed, Unsupported
from stenciltrace.gl.base.lookahead import Lookahead
from stenciltrace.gl.base.resets import only_resets
from stenciltrace.gl.base.work import Work
from stenciltrace.gl.objects.buffers import BufferObject
from stenciltrace.gl.objects.framebuffer_names import FramebufferNames, NamedFramebuffer
from stenciltrace.gl.objects.window_system import WindowSystem
from stenciltrace.gl.objects.windows import Settings, Window, WindowFormat
from stenciltrace.gl.state.journal import Journal
from stenciltrace.gl.state.record import Stale
from stenciltrace.messages import Message, Related, Severity
from stenciltrace.registry import enum_name
from stenciltrace.trace.call import Call

if TYPE_CHECKING:
    from stenciltrace.gl.objects.framebuffers import Framebuffer

WINDOW_SYSTEM_PREFIXES = ("glX", "egl", "wgl", "CGL", "webgl")


class _Context(Protocol):
    error: int
    webgl: int
    shared: Any
    queries: Any


AnyContext = TypeVar("AnyContext", bound=_Context)


class Session(Generic[AnyContext]):
    context: AnyContext  # the current one

    def __init__(self, settings: Settings, report: Callable[[Message], None]) -> None:
        self.settings, self.report = settings, report
        self.journal = Journal()
        self.journal.stale = Stale.ALL
        self.list_callers: list[Call] = []  # the glCallList calls in progress, outermost first
        self.work = Work(self.journal, self.list_callers)
        self.budget = Budget(self.work, settings.skips)
        self.backlog = self.budget.backlog
        self.budget.count_objects = self._count_objects
        self.window_system: WindowSystem[AnyContext] = WindowSystem()
        self.no_window = Window(self.budget, Settings(), WindowFormat(1, 1, 0, 0))  # of a context without a surface
        self.framebuffer_names = FramebufferNames()
        self.final_picture: NamedFramebuffer | None = None  # once a capture has ended with another bound, or none
        self.lookahead = Lookahead()
        self.commands: dict[str, Any] = {}  # those met so far; a WebGL context puts in its own
        self.has_met_gl = False
        self.has_invalidated = False  # any buffer; until then, no draw need look
        self.mapped_buffers: list[BufferObject] = []
        self.frames = 0
        self.draws = 0
        self.thread: int | None = 0  # whose context `context` is
        self.list_commands = 0  # run by the outermost glCallList so far
        self.list_listeners: list[Callable[[Call], None]] = []  # told of each call of a list, just before it
        self.copy_listeners: list[Callable[[Any, Any], None]] = []  # told of each copy of pixels, just before it
        self._said: set[str] = set()
        self._last_to_draw: dict[bool, AnyContext] = {}  # into a window, and into a framebuffer object

    def switch_to(self, context: AnyContext) -> None:
        self.context = context
        self.journal.stale = Stale.ALL

    def enter_thread(self, thread: int) -> bool:
        """Switches to the thread's context. False if it has none."""
        system = self.window_system
        system.has_threads |= thread != 0
        if current := system.current.get(thread):
            self.switch_to(current.context)
        elif system.knows_every_context:
            self.thread = None
            return False
        self.thread = thread
        return True

    def note_drawn(self, source: "Window | Framebuffer") -> NamedFramebuffer:
        self._last_to_draw[isinstance(source, Window)] = self.context
        return self.framebuffer_names.note_drawn(source, self.frames)

    def end_frame(self) -> None:
        self.framebuffer_names.drop_deleted(self.frames)
        self.frames = self.backlog.frame = self.frames + 1
        self.journal.stale |= Stale.TARGET  # so that the next draw notes its frame

    def show(self, picture: NamedFramebuffer) -> None:
        """Makes the last drawn window or framebuffer object the result, with the state of the context that drew it."""
        self.final_picture = picture
        self.switch_to(self._last_to_draw[picture.is_window])

    def refuse(self, refusal: GLError | NotReplayed) -> None:
        if isinstance(refusal, GLError):
            self.context.error = self.context.error or refusal.code
            name, code = self.journal.call.name, enum_name(refusal.code)
            if name in ("D3DClear", "SetRenderState"):
                name, code = name.removeprefix("D3D"), "D3DERR_INVALIDCALL"
            text = f"{name} gives {code} and has no effect: {refusal.text}"
            self.say("warning", text, "gl-error", refusal.hint, related=refusal.related)
        elif refusal.text not in self._said and not only_resets(self.journal.call):
            self.say_once("warning", refusal.text, refusal.rule, refusal.hint, leaves_doubt=True)

    def unsupported(self, feature: str, hint: str | None = None) -> None:
        """Report a feature, once, for a call that goes on without it."""
        self.refuse(Unsupported(feature, hint))

    def approximated(self, text: str) -> None:
        """Note, once, a liberty that the specification allows."""
        self.say_once("note", text, "approximation")

    def say_once(
        self, severity: Severity, text: str, rule: str, hint: str | None = None, *, leaves_doubt: bool = False
    ) -> None:
        if text not in self._said:
            self._said.add(text)
            self.say(severity, text, rule, hint, leaves_doubt=leaves_doubt)

    def say(
        self,
        severity: Severity,
        text: str,
        rule: str,
        hint: str | None = None,
        *,
        leaves_doubt: bool = False,
        related: tuple[Related, ...] = (),
    ) -> None:
        call = self.journal.call
        callers = tuple(Related("called from here", by.place, by.number) for by in self.list_callers[:1])
        if self.context.webgl:
            from stenciltrace.registry.apis import respell

            text, hint = respell(text, "webgl"), hint and respell(hint, "webgl")
        self.report(Message(severity, text, call.place, call.number, rule, hint, (*callers, *related), leaves_doubt))

    @contextmanager
    def back_at(self, call: Call, caller: Call | None) -> Iterator[None]:
        """For speaking of a call whose work was put off."""
        now = self.journal.call, self.list_callers[:]
        self.journal.call, self.list_callers[:] = call, [caller] if caller else []
        try:
            yield
        finally:
            self.journal.call, self.list_callers[:] = now

    def _count_objects(self) -> int:
        """Every kind of object is in a table by its name, so a new kind is counted without a word here."""
        context = self.context
        holders = (context, context.shared, context.queries, self.window_system)
        return sum([len(table) for holder in holders for table in vars(holder).values() if type(table) is dict])
