"""One GL context: its state, and the objects that it can name."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Literal, Protocol

from stenciltrace.gl.base.budget import DataStore
from stenciltrace.gl.objects.buffers import BufferObject
from stenciltrace.gl.objects.feedback import Feedback
from stenciltrace.gl.objects.queries import Queries
from stenciltrace.gl.objects.vertex_arrays import VertexArray
from stenciltrace.gl.objects.windows import Window
from stenciltrace.gl.session import Session
from stenciltrace.gl.state import evaluators, fragment, geometry, images, programs, raster
from stenciltrace.gl.state.record import Record, Records
from stenciltrace.pipeline.codes import MAX_ATTRIBUTES, MAX_CLIP_PLANES
from stenciltrace.pipeline.draw import Draw, Geometry, Vector
from stenciltrace.pipeline.fill import Fill
from stenciltrace.pipeline.linkage import EDGE_FLAG, Slot
from stenciltrace.registry import ENUMS
from stenciltrace.trace.call import Call

if TYPE_CHECKING:  # a replay loads only the kinds of object that its trace makes
    from stenciltrace.gl.objects.arb_programs import ArbObject
    from stenciltrace.gl.objects.batch import Batch
    from stenciltrace.gl.objects.bezier import BezierMap
    from stenciltrace.gl.objects.display_lists import DisplayList
    from stenciltrace.gl.objects.framebuffers import Framebuffer, Renderbuffer
    from stenciltrace.gl.objects.programs import ProgramObject, ProgramPipeline, ShaderObject
    from stenciltrace.gl.objects.quadrics import Quadric
    from stenciltrace.gl.objects.textures import SamplerObject, Texture

Profile = Literal["compatibility", "core", "es1", "es2"]
# `pixels` is a pixel rectangle or bitmap that goes through the tests; `copy` is one that does not, or a blit.
Kind = Literal["draw", "pixels", "clear", "copy"]

TEXTURE_COORDINATE_SLOTS = [f"gl_MultiTexCoord{unit}" for unit in range(geometry.MAX_TEXTURE_COORDS)]
_UNSET = (0.0, 0.0, 0.0, 1.0)
INITIAL_ATTRIBUTES: dict[Slot, Vector] = {
    "gl_Color": geometry.WHITE,
    "gl_Normal": (0.0, 0.0, 1.0, 1.0),
    EDGE_FLAG: (1.0, 0.0, 0.0, 1.0),
    **dict.fromkeys(["gl_Vertex", "gl_SecondaryColor", "gl_FogCoord", "point size", *TEXTURE_COORDINATE_SLOTS], _UNSET),
    **dict.fromkeys(range(MAX_ATTRIBUTES), _UNSET),
}


class Shared:
    """The objects that contexts can share, by the names that the trace gave them."""

    def __init__(self) -> None:
        self.lists: dict[int, DisplayList] = {}
        self.buffers: dict[int, BufferObject] = {}
        self.textures: dict[int, Texture] = {}
        self.samplers: dict[int, SamplerObject] = {}
        self.renderbuffers: dict[int, Renderbuffer] = {}
        self.shaders_and_programs: dict[int, ShaderObject | ProgramObject] = {}
        self.arb_programs: dict[int, ArbObject] = {}
        self.quadrics: dict[int, Quadric] = {}


class Submitter(Protocol):
    """Where a context's work goes: see `drawing.submission`."""

    def prepare(self, gl: "Context", geometry: Geometry) -> Draw: ...

    def draw(self, gl: "Context", draw: Draw, origins: tuple[Call, ...] = (), kind: Kind = "draw") -> None: ...

    def draw_batch(self, gl: "Context", batch: "Batch") -> None:
        """Due at End."""

    def fill(self, gl: "Context", fill: Fill, kind: Kind) -> None: ...

    def before_write(self, store: DataStore, offset: int, size: int) -> None:
        """Due before the bytes of a buffer object change."""


class Recording(Protocol):
    """A display list in the making: see `dispatch.display_lists`."""

    name: int

    def finish(self, gl: "Context") -> "DisplayList": ...


class Context:
    def __init__(
        self, session: "Session[Context]", submitter: Submitter, window: Window, profile: Profile = "compatibility"
    ) -> None:
        self.session, self.submitter, self.window, self.profile = session, submitter, window, profile
        self.journal = session.journal
        self.shared = Shared()
        self.error = 0
        self.made_by: Call | None = None
        self.first_window: Window | None = window  # which gives the viewport and the scissor box their first size
        self.read_window: Window | None = None  # where that is not `window`
        self.webgl = 0  # its version, for a recorded page
        self.render_states: dict[str, int] = {}  # those of Direct3D that no one value of GL stands for
        self.debug_groups: tuple[str, ...] = ()
        records = self.records = Records(session.journal)

        self.stencil = fragment.Stencil(records)
        self.depth = fragment.Depth(records)
        self.color = fragment.Color(records)
        self.alpha_test = fragment.AlphaTest(records)
        self.scissor = fragment.Scissor(records)

        self.viewport = raster.Viewport(records)
        self.polygon = raster.Polygon(records)
        self.polygon_stipple = raster.PolygonStipple(records)
        self.line = raster.Line(records)
        self.point = raster.Point(records)
        self.fog = raster.Fog(records)
        self.multisample = raster.Multisample(records)

        units = range(geometry.MAX_TEXTURE_COORDS)
        self.transform = geometry.Transform(records)
        self.matrix_mode = geometry.MatrixMode(records)
        self.modelview = geometry.MatrixStack(records, "MODELVIEW")
        self.projection = geometry.MatrixStack(records, "PROJECTION")
        self.texture_matrices = [geometry.MatrixStack(records, "TEXTURE", unit) for unit in units]
        self.clip_planes = [geometry.ClipPlane(records, number) for number in range(MAX_CLIP_PLANES)]
        self.lighting = geometry.Lighting(records)
        self.lights = [geometry.Light(records, number) for number in range(geometry.MAX_LIGHTS)]
        self.lights[0].initially(diffuse=geometry.WHITE, specular=geometry.WHITE)
        self.materials = (geometry.Material(records, "FRONT"), geometry.Material(records, "BACK"))
        self.active_texture = geometry.ActiveTexture(records)
        self.tex_gens = [[geometry.TexGen(records, coordinate, unit) for coordinate in "STRQ"] for unit in units]
        for s, t, _, _ in self.tex_gens:
            s.initially(object_plane=(1.0, 0.0, 0.0, 0.0), eye_plane=(1.0, 0.0, 0.0, 0.0))
            t.initially(object_plane=(0.0, 1.0, 0.0, 0.0), eye_plane=(0.0, 1.0, 0.0, 0.0))
        self.vertex_options = geometry.VertexOptions(records)
        self.evaluators = (evaluators.Evaluator(records, 1), evaluators.Evaluator(records, 2))
        self.auto_normal = evaluators.AutoNormal(records)
        self.evaluator_maps: dict[int, BezierMap] = {}

        self.texture_environments = [images.TextureEnvironment(records, unit=unit) for unit in units]
        self.texture_bindings = {unit: images.TextureBindings(records, unit=unit) for unit in units}  # more when used
        self.default_textures: dict[int, Texture] = {}  # by target, once they are used
        self.sprite_coordinates = images.SpriteCoordinates(records)
        self.cube_maps = images.CubeMaps(records)
        self.unpack, self.pack = images.PixelStore(records, "UNPACK"), images.PixelStore(records, "PACK")
        self.pixel_transfer = images.PixelTransfer(records)
        self.pixel_maps: dict[int, Vector] = {}
        self.raster_position = images.RasterPosition(records)
        self.accumulation = images.Accumulation(records)
        self.window_draw_buffers = images.WindowDrawBuffers(records)
        self.framebuffer_bindings = images.FramebufferBindings(records)
        self.framebuffers: dict[int, Framebuffer] = {}
        self.leftover_viewport: tuple[int, ...] = ()  # the last that was used with one of them, or another window

        # Set for every vertex, so these keep no account of who set them.
        self.current = dict(INITIAL_ATTRIBUTES)
        self.batch: Batch | None = None  # between Begin and End
        self.spare_batch: Batch | None = None  # one that is empty again

        self.buffer_bindings: dict[int, BufferObject | None] = {}
        self.indexed_buffers: dict[tuple[int, int], tuple[BufferObject, int, int | None]] = {}  # with offset and size
        self.vertex_array = VertexArray()
        self.vertex_arrays = {0: self.vertex_array}
        self.client_texture = 0

        self.programs = programs.Programs(records)
        self.fog_distance = programs.FogDistance(records)
        self.program: ProgramObject | None = None  # in use, even if it has been deleted
        self.pipelines: dict[int, ProgramPipeline] = {}
        self.feedback = Feedback()
        self.draw_parameters = (0, 0, 0)  # gl_BaseVertex, gl_BaseInstance and gl_DrawID
        self.arb_bindings: dict[int, ArbObject] = {}  # by target
        self.arb_environments: dict[int, DataStore] = {}

        self.queries = Queries()

        self.list_base = geometry.ListBase(records)
        self.recording: Recording | None = None  # between NewList and EndList
        self.attribute_stack: list[list[Callable[[], None]]] = []
        self.client_attribute_stack: list[list[Callable[[], None]]] = []
        self.fit_to_window()

    @property
    def call(self) -> Call:
        return self.journal.call

    def fit_to_window(self) -> None:
        whole = (0, 0, self.window.format.width, self.window.format.height)
        self.viewport.initially(box=whole)
        self.scissor.initially(box=whole)

    def bound_framebuffers(self) -> list["Framebuffer"]:
        names = (self.framebuffer_bindings.draw, self.framebuffer_bindings.read)
        return [self.framebuffers[name] for name in names if name]

    def take_error(self) -> int:
        """As glGetError does."""
        error, self.error = self.error, 0
        return error

    def find_value(self, name: int) -> tuple[Record, str] | None:
        """The record and attribute that a name of glGet or glEnable stands for just now."""
        return self._named.get((name, None)) or self._named.get((name, self.active_texture.number))

    @cached_property
    def _named(self) -> dict[tuple[int | None, int | None], tuple[Record, str]]:
        return {
            (ENUMS.get(record.name_of(attribute)), record.unit): (record, attribute)
            for record in self.records
            for attribute, declared in record.fields.items()
            if "." not in declared.name
        }
