"""A linked program: the machine's programs for its stages, and the values of its uniforms."""

import re
from array import array
from collections.abc import Callable, Collection, Hashable, Mapping
from typing import Any, NamedTuple

from stenciltrace.gl.base.budget import Budget, DataStore
from stenciltrace.gl.base.work import LINK, LINKED_INSTRUCTION
from stenciltrace.gl.objects.block_bindings import BlockBindings
from stenciltrace.gl.objects.block_packing import Packing, packing_of
from stenciltrace.gl.objects.reflection import Reflection
from stenciltrace.pipeline.linkage import Slot
from stenciltrace.pipeline.program import GENERIC_ATTRIBUTES, Program
from stenciltrace.registry import GL
from stenciltrace.shader.errors import ShaderError
from stenciltrace.shader.glsl.block_layout import WORD
from stenciltrace.shader.glsl.built_in_variables import CONSTANTS
from stenciltrace.shader.glsl.datatypes import Type
from stenciltrace.shader.glsl.doubts import doubts_about
from stenciltrace.shader.glsl.feedback_layout import Recorded, feedback_layout
from stenciltrace.shader.glsl.fragment_programs import fragment_program
from stenciltrace.shader.glsl.geometry_stage import GeometryStage
from stenciltrace.shader.glsl.link import Linked, assign_locations, check_varyings
from stenciltrace.shader.glsl.resources import subroutine_name
from stenciltrace.shader.glsl.stage import Stage
from stenciltrace.shader.glsl.vertex_programs import geometry_program, vertex_program

TEXTURE_UNITS = CONSTANTS["gl_MaxCombinedTextureImageUnits"]
_BYTES_PER_INSTRUCTION = 500  # roughly, with its register
_PATH_STEP = re.compile(r"\[(\d{1,9})\]|\.(\w+)|.", re.ASCII)
_STEERING_OUTPUTS = ("gl_Layer", "gl_ViewportIndex", "gl_CullDistance")


class LinkSettings:
    """What a program has been told for its next link."""

    def __init__(self) -> None:
        self.attribute_locations: dict[str, int] = {}
        self.color_numbers: dict[str, int] = {}
        self.color_indices: dict[str, int] = {}
        self.geometry_parameters: dict[str, int] = {}
        self.feedback_varyings: list[str] = []
        self.is_interleaved = True
        self.is_separable = False


class UniformPlace(NamedTuple):
    """What a location stands for."""

    name: str
    storage: DataStore
    start: int  # in words
    type: Type  # neither an array nor a struct
    elements: int  # from here to the end of its array; 0 if it is in none


class Executable:
    def __init__(self, budget: Budget, linked: Linked, settings: LinkSettings, reflection: Reflection) -> None:
        self.linked, self.stages, self.settings = linked, linked.stages, settings
        self._reflection = reflection
        size = sum(stage.code.spent for stage in self.stages.values())
        budget.work.spend(LINK + size * LINKED_INSTRUCTION)
        budget.charge(self, size * _BYTES_PER_INSTRUCTION)
        self.doubts = {name: doubts_about(stage) for name, stage in self.stages.items()}
        vertex, geometry = self.stages.get("vertex"), self.stages.get("geometry")
        self.fragment = self._fragment_program()
        self.geometry = geometry_program(geometry) if isinstance(geometry, GeometryStage) else None
        # Whether the vertex shader has a say in what becomes of whole primitives.
        self.steers = bool(vertex and any(name in _STEERING_OUTPUTS for name, _, _ in vertex.written()))
        self.feedback: dict[int, Recorded] = {}
        if last := geometry or vertex:
            self.feedback = feedback_layout(last, settings.feedback_varyings, settings.is_interleaved)
        self.slots = self._attribute_slots()
        self.uniform_bindings = BlockBindings(linked.uniform_blocks, reflection.names[GL.UNIFORM_BLOCK])
        self.storage_bindings = BlockBindings(linked.storage_blocks, reflection.names[GL.SHADER_STORAGE_BLOCK])
        self.setters: dict[int, Any] = {}  # of the locations that have been used: see uniform_values.py
        self.explicit_names: dict[int, str] = {}
        self.uniforms: dict[str, DataStore] = {}
        self._make_uniforms(budget)
        self._programs: dict[Hashable, Program] = {}
        self._mismatches: dict[tuple[Stage, str], str] = {}
        self._samplers: dict[str, UniformPlace | None] = {}
        self._packings: dict[tuple[str, bool], tuple[tuple[int, int], Packing]] = {}

    def _make_uniforms(self, budget: Budget) -> None:
        for name, uniform in self.linked.uniforms.items():
            initial = uniform.initial or []
            if "binding" in uniform.layout:
                initial = [uniform.layout["binding"] + index & 0xFFFF for index in range(uniform.type.size)]
            storage = self.uniforms[name] = budget.data_store(WORD * uniform.type.size)
            storage[: WORD * len(initial)] = array("i", initial).tobytes()
            if "location" in uniform.layout:
                self.explicit_names |= enumerate(
                    [leaf[0] for leaf in uniform.type.leaves(name)], uniform.layout["location"]
                )
        for stage in self.stages.values():
            for name, uniform in stage.subroutine_uniforms.items():
                self.uniforms[subroutine_name(stage.stage, name)] = budget.data_store(WORD * uniform.type.size)

    def _fragment_program(self) -> Program | None:
        stage = self.stages.get("fragment")
        return fragment_program(stage, self.settings.color_numbers, self.settings.color_indices) if stage else None

    def _attribute_slots(self) -> tuple[tuple[str, Slot], ...]:
        """Which generic attribute feeds each of the vertex program's own inputs."""
        stage = self.stages.get("vertex")
        if not stage:
            return ()
        used = {name: variable for name, variable in stage.inputs.items() if name in stage.used}
        attributes = {name: used[name] for name in used if name == "gl_Vertex" or not name.startswith("gl_")}
        bound: Mapping[str, int] = self.settings.attribute_locations | {"gl_Vertex": 0}
        first = assign_locations(attributes, bound, GENERIC_ATTRIBUTES, "attributes")
        return tuple(
            (port, first[name] + step)
            for name in attributes.keys() - {"gl_Vertex"}
            for step, (port, _, _) in enumerate(attributes[name].type.vectors(name))
        )

    def relocate_inputs(self) -> None:
        """Due when `settings` has come to follow the driver's choice."""
        self.slots = self._attribute_slots()

    def relocate_outputs(self) -> None:
        self.fragment = self._fragment_program()

    def program(self, make: Callable[..., Program], *arguments: Hashable) -> Program:
        """What one of the compiler's functions makes of these, made once."""
        key = (make, arguments)
        if key not in self._programs:
            self._programs[key] = make(*arguments)
        return self._programs[key]

    def vertex(self, fragment: Stage | None, wanted: Collection[str], clip_planes: tuple[int, ...]) -> Program:
        return self.program(vertex_program, self.stages["vertex"], fragment, frozenset(wanted), clip_planes)

    def mismatch_with(self, producer: Stage, stage: str) -> str:
        """What is wrong with feeding one of its stages from another program's; empty if nothing."""
        if (producer, stage) not in self._mismatches:
            try:
                check_varyings(producer, self.stages[stage])
                self._mismatches[producer, stage] = ""
            except ShaderError as error:
                self._mismatches[producer, stage] = error.text
        return self._mismatches[producer, stage]

    def find_uniform(self, path: str) -> UniformPlace | None:
        """For a name such as `lights[2].color`."""
        name = path.partition("[")[0].partition(".")[0]
        if name not in self.linked.uniforms:
            return None
        kind, start, elements = self.linked.uniforms[name].type, 0, 0
        for index, member in _PATH_STEP.findall(path[len(name) :]):
            field = next((field for field in kind.fields if field.name == member), None)
            if field:
                kind, start, elements = field.type, start + field.start, 0
            elif index and kind.element and int(index) < kind.length:
                start, elements = start + int(index) * kind.element.size, kind.length - int(index)
                kind = kind.element
            else:
                return None
        while kind.element:
            kind, elements = kind.element, kind.length
        return None if kind.fields else UniformPlace(path, self.uniforms[name], start, kind, elements)

    def packing(self, name: str, is_storage: bool, bound_words: int) -> Packing:
        evidence, packing = self._packings.get((name, is_storage), (None, Packing()))
        if evidence != (self._reflection.version, bound_words):
            block = (self.linked.storage_blocks if is_storage else self.linked.uniform_blocks)[name]
            packing = packing_of(name, block, self._reflection, is_storage, bound_words)
            self._packings[name, is_storage] = (self._reflection.version, bound_words), packing
        return packing

    def texture_unit(self, sampler: str) -> int:
        if sampler not in self._samplers:
            self._samplers[sampler] = self.find_uniform(sampler)
        place = self._samplers[sampler]
        return memoryview(place.storage).cast("i")[place.start] % TEXTURE_UNITS if place else 0
