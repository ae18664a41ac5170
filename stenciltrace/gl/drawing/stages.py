"""Chooses the vertex and fragment programs of a draw, and keeps their uniforms and textures up to date."""

from collections.abc import Collection
from functools import lru_cache

from stenciltrace.gl.context import Context
from stenciltrace.gl.drawing.fixed_function import enabled_clip_planes, fixed_fragment_program, fixed_vertex_program
from stenciltrace.gl.drawing.program_data import bound_arb_program
from stenciltrace.gl.drawing.programs_in_use import Executables, executables_in_use, report_doubts
from stenciltrace.gl.drawing.stage_program import StageProgram, uniform_table, user_stage
from stenciltrace.gl.drawing.texture_units import enabled_units, sprite_units
from stenciltrace.gl.drawing.uniform_table import UniformTable
from stenciltrace.gl.state.record import Stale
from stenciltrace.pipeline.draw import Shading, new_record
from stenciltrace.pipeline.linkage import Linkage, Wiring
from stenciltrace.pipeline.program import GENERIC_ATTRIBUTES
from stenciltrace.registry import GL
from stenciltrace.shader.fixed import TextureUnit

KEPT_LINKAGES = 256
_ARB_SLOTS = tuple((f"vertex.attrib[{index}]", index) for index in range(GENERIC_ATTRIBUTES))


class Stages:
    _vertex: StageProgram
    _fragment: StageProgram
    _shading: Shading
    _enabled_units: tuple[TextureUnit, ...]  # that shaped a fixed-function fragment program

    def __init__(self) -> None:
        self._link = lru_cache(KEPT_LINKAGES)(_link)
        self._linkage: Linkage | None = None
        self._rebinds = Stale.PROGRAMS | Stale.TEXTURES
        self.needs_primitives = False  # see primitive_stage.py
        self.are_fixed = False

    def shading(self, gl: Context, stale: int) -> Shading:
        if stale & self._rebinds:
            # Which textures are complete shapes the fixed-function fragment program, and no other.
            if stale & Stale.PROGRAMS or (self._fragment.owner is None and enabled_units(gl) != self._enabled_units):
                stale |= self._choose(gl)
            self._shading = new_record(
                Shading,
                (
                    self._linkage,
                    self._vertex_table.words,
                    self._fragment_table.words,
                    self._vertex.textures(gl, self._vertex_units) if self._vertex_units else (),
                    self._fragment.textures(gl, self._fragment_units) if self._fragment_units else (),
                    (),
                ),
            )
        self._vertex_table.refresh(gl, stale)
        self._fragment_table.refresh(gl, stale)
        return self._shading

    def _choose(self, gl: Context) -> int:
        """Returns what that makes stale."""
        shaders = executables_in_use(gl)
        fragment = _user_fragment_stage(gl, shaders)
        if fragment is None:
            self._enabled_units = enabled_units(gl)
            fragment = StageProgram(fixed_fragment_program(gl, self._enabled_units))
        vertex = _vertex_stage(gl, shaders, fragment.program.inputs)
        linkage, self._vertex_table, self._fragment_table = self._link(vertex, fragment, _wiring(gl, vertex))
        self._vertex, self._vertex_units = vertex, vertex.units()
        self._fragment, self._fragment_units = fragment, fragment.units()
        self.are_fixed = vertex.owner is None and fragment.owner is None
        self.needs_primitives = bool(shaders.geometry or (shaders.vertex and shaders.vertex.steers))
        if linkage is self._linkage:
            return 0
        self._linkage = linkage
        reads_storage = linkage.vertex.reads_storage or linkage.fragment.reads_storage
        self._rebinds = Stale.PROGRAMS | Stale.TEXTURES | Stale.UNIFORMS * reads_storage
        report_doubts(gl, shaders, "vertex")
        report_doubts(gl, shaders, "fragment")
        return Stale.ALL


def _user_fragment_stage(gl: Context, shaders: Executables) -> StageProgram | None:
    if shaders.fragment and shaders.fragment.fragment:
        return user_stage(shaders.fragment.fragment, shaders.fragment)
    if gl.programs.arb_fragment_enabled:
        arb = bound_arb_program(gl, GL.FRAGMENT_PROGRAM_ARB)
        return StageProgram(arb.program(), arb)
    return None


def _vertex_stage(gl: Context, shaders: Executables, wanted: Collection[str]) -> StageProgram:
    if shaders.vertex:
        reader = shaders.fragment.stages["fragment"] if shaders.fragment else None
        return user_stage(shaders.vertex.vertex(reader, wanted, enabled_clip_planes(gl)), shaders.vertex)
    if gl.programs.arb_vertex_enabled:
        arb = bound_arb_program(gl, GL.VERTEX_PROGRAM_ARB)
        return StageProgram(arb.program(enabled_clip_planes(gl)), arb, slots=_ARB_SLOTS)
    return StageProgram(fixed_vertex_program(gl, wanted))


def vertex_stage(gl: Context, wanted: Collection[str]) -> StageProgram:
    """For a vertex that is no part of a draw. `wanted` names what it must give, as inputs of a fragment stage."""
    return _vertex_stage(gl, executables_in_use(gl), wanted)


def _wiring(gl: Context, vertex: StageProgram) -> Wiring:
    is_fixed, options = vertex.owner is None, gl.vertex_options
    return Wiring(
        flat_colors=gl.lighting.shade_model == GL.FLAT,
        two_sided_colors=gl.lighting.enabled and gl.lighting.two_side if is_fixed else options.program_two_side,
        clip_planes=enabled_clip_planes(gl),
        sprite_units=sprite_units(gl),
        program_point_size=is_fixed or options.program_point_size or gl.profile == "es2",
    )


def _link(vertex: StageProgram, fragment: StageProgram, wiring: Wiring) -> tuple[Linkage, UniformTable, UniformTable]:
    linkage = Linkage(vertex.program, fragment.program, wiring, dict(vertex.slots))
    return linkage, uniform_table(vertex), uniform_table(fragment)
