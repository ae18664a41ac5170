"""tree-sitter's grammars, each loaded when it is first needed, and what else we must know of their languages."""

import re
import time
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import NamedTuple

from tree_sitter import Language, Node, Parser

from stenciltrace.limits import exceeded, limit
from stenciltrace.messages import Place
from stenciltrace.trace.source.listing import Listing
from stenciltrace.trace.source.lowering import Rule

_C_DECORATION = (
    r"\b(?=[A-Zs])(?:(?:WINAPI|APIENTRY|GLAPIENTRY|(?:GLUT|GLFW)?CALLBACK|GLFWCALL|JNIEXPORT|JNICALL|Q_OBJECT)\b"
)
_C_DECORATION += (
    r"|(?<=class )[A-Z_\d]++(?= ++[A-Z]\w++)|(?<=[cde] )(?:slots|Q_SLOTS)(?=:)|signals:|\bNS_\w+_(?:BEGIN|END)\b)"
)
_PIECE, _USUAL_SIZE = 256, 200_000  # bytes
_SECONDS_PER_STEP = 1e-6
_MOST_OPEN_ANGLES = 500  # in a statement; each may begin a template's arguments, and the grammar tries both readings
_SCRIPT_OPERATORS = {"/": "÷"}


class Grammar(NamedTuple):
    package: str  # after `tree_sitter_`
    rules: str  # the module of `languages/`
    hiding: str = "//"  # how its comments and strings are written
    comment: str = "//"
    needs_semicolons: bool = True
    members_in: tuple[str, str] | None = None  # what to put round methods that were pasted without their class
    decoration: str | None = None  # that is to be blanked
    operators: Mapping[str, str] = {}
    relatives: tuple[str, ...] = ()  # that files with its suffix are often in


GRAMMARS = {
    "c": Grammar("c", "c", "c", decoration=_C_DECORATION, relatives=("c++",)),
    "c++": Grammar("cpp", "c", "c", decoration=_C_DECORATION, relatives=("objective-c", "c")),
    "objective-c": Grammar(
        "objc", "c", "c", members_in=("@implementation Pasted", "@end"), decoration=_C_DECORATION, relatives=("c++",)
    ),
    "c#": Grammar("c_sharp", "java", members_in=("class Pasted {", "}"), decoration=r"^\s*#.*"),
    "java": Grammar("java", "java", members_in=("class Pasted {", "}")),
    "kotlin": Grammar("kotlin", "kotlin", needs_semicolons=False),
    "javascript": Grammar(
        "javascript", "javascript", "//", "//", False, ("class Pasted {", "}"), None, _SCRIPT_OPERATORS
    ),
    "typescript": Grammar(
        "typescript", "javascript", "//", "//", False, ("class Pasted {", "}"), None, _SCRIPT_OPERATORS
    ),
    "python": Grammar("python", "python", "#", "#", False, operators={"/": "÷", "%": "mod"}),
    "rust": Grammar("rust", "rust", "rust", decoration=r"\bvec!|(?<=\w)!(?=\()"),
    "go": Grammar("go", "go", needs_semicolons=False),
    "lua": Grammar("lua", "lua", "--", "--", False, operators={"/": "÷", "%": "mod", "^": "**", "..": "+"}),
}


@cache
def _language(package: str) -> Language:
    module = import_module(f"tree_sitter_{package}")
    return Language((getattr(module, "language", None) or getattr(module, f"language_{package}"))())


def rules_of(grammar: Grammar) -> Mapping[str, Rule]:
    rules: Mapping[str, Rule] = import_module(f"stenciltrace.trace.source.languages.{grammar.rules}").RULES
    return rules


def parse(package: str, listing: Listing) -> Node:
    """On text made to be ambiguous a grammar can take hours, so it is fed in pieces, for as long as there is time."""
    source, parser = listing.source(), Parser(_language(package))
    statements = () if package in ("python", "lua", "html") else re.split("[;{}]", "".join(listing.code))
    if any(each.count("<") - 2 * each.count("<<") - each.count(">") > _MOST_OPEN_ANGLES for each in statements):
        raise exceeded("nesting", Place(listing.file))
    deadline = time.process_time() + max(limit("expansion") * _SECONDS_PER_STEP, 2) * (1 + len(source) / _USUAL_SIZE)

    def piece(start: int, _: object) -> bytes:
        return source[start : start + _PIECE] if time.process_time() < deadline else b""

    first = parser.parse(piece)
    if time.process_time() >= deadline:
        raise exceeded("expansion", Place(listing.file))
    return parser.parse(source, first).root_node  # the same tree, but one that has its text to hand


def faults(root: Node) -> int:
    """How much of the text the grammar could not take, roughly in characters."""
    total, waiting = 0, [root]
    while waiting:
        node = waiting.pop()
        total += 5 + node.end_byte - node.start_byte if node.is_error else 5 * node.is_missing
        waiting += [] if node.is_error else [each for each in node.children if each.has_error]
    return total or root.has_error
