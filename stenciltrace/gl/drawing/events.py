"""What observers of a replay are told."""

from stenciltrace.gl.context import Context, Kind
from stenciltrace.gl.drawing.copies import Copy
from stenciltrace.gl.drawing.targets import shown_framebuffer
from stenciltrace.pipeline.draw import Draw
from stenciltrace.pipeline.fill import Fill
from stenciltrace.pipeline.image import Target
from stenciltrace.pipeline.probe import Findings, Probe
from stenciltrace.trace.call import Call

_NOTHING_FOUND = Findings()


class Event:
    """One draw or fill. `gl`, the arrays and the target are live, so an observer copies what it wants to keep."""

    __slots__ = ("call", "findings", "frame", "gl", "groups", "kind", "named_framebuffer", "origins", "serial", "work")

    def __init__(self, gl: Context, kind: Kind, work: Draw | Fill, origins: tuple[Call, ...]) -> None:
        session, call = gl.session, gl.journal.call
        self.gl, self.kind, self.work = gl, kind, work
        self.findings = _NOTHING_FOUND  # filled in between `before` and `after`, for a draw
        self.serial: int = session.draws  # counts from 1
        self.frame: int = session.frames
        # The call of the trace after which the pixels are there: glEnd, glDrawArrays, or the outermost glCallList.
        self.call: Call = session.list_callers[0] if session.list_callers else call
        # The calls that a user would say made it: a glBegin, or a call inside a display list. Several only where a
        # list's Begin and End pairs are drawn as one: then one for each run of the geometry.
        self.origins = origins or (call,)
        self.named_framebuffer = session.framebuffer_names.last_drawn or shown_framebuffer(gl)
        self.groups = gl.debug_groups  # those that are open, outermost first

    @property
    def framebuffer(self) -> str:
        return self.named_framebuffer.name

    @property
    def target(self) -> Target:
        return self.work.target


class Observer:
    """Does nothing; a subclass overrides what it needs."""

    def passes_over(self, gl: Context, draw: Draw) -> bool:
        """Whether this glance is all that it needs. If every observer says so, the draw makes no event."""
        return False

    def before(self, event: Event) -> Probe | None:
        """Just before the pixels change. For a draw, the answer says what to find out about its fragments."""
        return None

    def listed(self, call: Call) -> None:
        """Just before a call that a display list recorded is carried out."""

    def copied(self, gl: Context, copy: Copy) -> None:
        """Just before pixels are copied, or a texture is given new ones."""

    def after(self, event: Event) -> None:
        """Just after."""
