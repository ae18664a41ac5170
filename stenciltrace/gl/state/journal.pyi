# Without `__setattr__`, which would stop mypy from checking the names that are assigned to.
from typing import Any

from stenciltrace.trace.call import Call

class Journal:
    call: Call
    stale: int

class Tracked:
    journal: Journal
    set_by: dict[str, Call]
    values: dict[str, Any]
    def __init__(self, journal: Journal, affects: int, names_objects: bool) -> None: ...
