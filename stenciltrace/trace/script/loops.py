"""Runs loops, and ends those that only the user of the program could end."""

from collections.abc import Iterable, Iterator
from typing import Any

from stenciltrace.errors import TraceError
from stenciltrace.trace.script import tree
from stenciltrace.trace.script.data import Unknown, describe
from stenciltrace.trace.script.expressions import operate
from stenciltrace.trace.script.forecast import forecasting
from stenciltrace.trace.script.methods import COUNTING
from stenciltrace.trace.script.rounds import Rounds
from stenciltrace.trace.script.run import Run, Running, Statements
from stenciltrace.trace.script.scopes import Scope
from stenciltrace.trace.script.survey import Work
from stenciltrace.trace.script.tree import Node
from stenciltrace.trace.script.variables import store

# A loop that has gone on this long with no end in sight is probably endless, so it reaches the limit sooner.
_USUAL_STEPS, _LATE_PRICE = 400_000, 40
_TOWARDS = {"+": ("<", "<="), "-": (">", ">=")}
_LONGEST_PASTED_LOOP = 100_000
_IDLE_PASTED_STEPS = 5000  # after which a pasted loop that calls no GL is left, and what it computes is unknown


def _repeat(run: Run, node: tree.Repeat) -> Running:
    count = run.known(run.evaluate(node.times))
    if isinstance(count, Unknown):
        count = _once(run, count, node)
    if not isinstance(count, int | float) or count < 0 or count % 1:
        raise TraceError(f"`repeat` takes a whole number of times, not {describe(count)}")
    return _iterate(run, _foreseen(run, range(int(count)), int(count), node.body), node, node.counter)


def _each(run: Run, node: tree.Each) -> Running:
    items = run.known(run.evaluate(node.items))
    if run.forgiving and (not isinstance(items, list | Unknown) or (items == [] and _is_filled_elsewhere(run, node))):
        items = Unknown(tree.spelling(node.items), node.place)
    if isinstance(items, Unknown):
        items = [Unknown(tree.last_name(node.target) or items.name, node.place)] * _once(run, items, node)
    if not isinstance(items, list):
        raise TraceError(f"a loop cannot go through {describe(items)}")
    return _iterate(run, _foreseen(run, items[:], len(items), node.body), node, node.target)


def _is_filled_elsewhere(run: Run, loop: Node) -> bool:
    """For a loop through an empty array: the piece that was posted would have no point if it stayed so."""
    work = run.survey.work(loop)
    is_telling = Work.STENCIL in work or (Work.DRAWS in work and run.transcript.mirror.is_testing)
    return run.forgiving and is_telling and not run.transcript.is_whole


def _once(run: Run, unknown: Unknown, loop: Node, outcome: str = "runs once") -> int:
    if not run.transcript.stand_ins and "glfwWindowShouldClose" not in unknown.name:
        raise unknown.error(run.scope.names())
    run.guesses += 1
    if run.survey.work(loop):
        run.transcript.note(
            f"`{unknown.name}` has no value, so the loop on line {loop.place.line} {outcome}", loop.place
        )
    return 1


def _foreseen(run: Run, turns: Iterable[Any], count: int, body: Node) -> Iterable[Any]:
    """Refuses so many turns at once if their statements alone are too many, and else as soon as that shows."""
    if run.forgiving and not run.survey.work(body):
        return turns
    run.transcript.foresee(run.survey.loop_cost(count, body))
    return turns if run.survey.facts(body).jumps else forecasting(run.transcript, turns, count)


def _iterate(
    run: Run, values: Iterable[Any], loop: tree.Loop | tree.Each | tree.Repeat, target: Node | None = None
) -> Running:
    transcript, outer, leaving = run.transcript, run.scope, None
    step = loop.step if isinstance(loop, tree.Loop) else None
    give_up_at = transcript.steps_left - _IDLE_PASTED_STEPS if run.forgiving and not run.survey.work(loop) else -1
    run.loops += 1
    run.scope = Scope(outer, is_block=True)
    try:
        for value in values:
            if transcript.steps_left < give_up_at:
                _forget_results(run, loop)
                break
            if target:
                store(run, target, value, run.scope)
            leaving = yield from run.execute(loop.body)
            if leaving and leaving.kind != "continue":
                break
            if step:
                yield from run.execute(step)
    finally:
        run.scope = outer
        run.loops -= 1
    return leaving if leaving and leaving.kind in ("return", "throw") else None


def _forget_results(run: Run, loop: Node) -> None:
    facts = run.survey.facts(loop)
    for name in facts.names:
        if (cell := run.scope.cell(name)) and (name in facts.assigned or isinstance(cell[0], list)):
            cell[0] = Unknown(name, loop.place, reason="takes too long to work out")


def _loop(run: Run, node: tree.Loop) -> Running:
    turns, count = _turns(run, node), _turns_to_come(run, node)
    return _iterate(run, _foreseen(run, turns, count, node.body) if count else _priced(run, turns, node), node)


def _priced(run: Run, turns: Iterable[None], loop: Node) -> Iterator[None]:
    transcript = run.transcript
    at_start = transcript.steps_left
    for _ in turns:
        before = transcript.steps_left
        yield
        if run.forgiving and at_start - before > _LONGEST_PASTED_LOOP:  # what would end it is likely not to be here
            return transcript.doubt("this loop shows no sign of ending, so it is left early", loop.place)
        if at_start - before > _USUAL_STEPS:
            transcript.spend((before - transcript.steps_left) * (_LATE_PRICE - 1))


def _turns(run: Run, node: tree.Loop) -> Iterator[None]:
    """Yields before each turn. A loop with no known end runs once, or as a render loop for --rounds."""
    rounds, guesses = Rounds(run.transcript, node.place), run.guesses
    if node.tests_first and _test(run, node.condition) is False:
        goes_through_array = node.condition and not run.survey.facts(node.condition).names.isdisjoint(COUNTING)
        if goes_through_array and _is_filled_elsewhere(run, node):
            _once(run, Unknown("the array's length", node.place), node)
            yield
        return
    yield
    facts = run.survey.facts
    advances = node.step and node.condition and not facts(node.step).assigned.isdisjoint(facts(node.condition).names)
    while (holds := _test(run, node.condition)) is True:
        if not advances and _waits_for_user(run, node, run.guesses != guesses):
            break
        yield
    if holds is False:
        return
    counts = isinstance(node.condition, tree.Binary) and node.condition.operator in ("<", "<=", ">", ">=")
    further = rounds.further(needs_swap=counts or run.loops > 1)
    is_repeated = next(further, False) is None
    outcome = f"runs {run.transcript.rounds} times" if is_repeated else "runs once"
    if isinstance(holds, Unknown):
        _once(run, holds, node, outcome)
    elif not run.forgiving or run.survey.work(node):
        text = f"nothing in the trace ends the loop on line {node.place.line}, so it {outcome}"
        run.transcript.note(text, node.place, rule="endless-loop")
    if is_repeated:
        yield
        yield from further


def _test(run: Run, condition: Node | None) -> bool | Unknown:
    """`while (!glfwWindowShouldClose(window))` needs no --stand-ins."""
    if condition is None:
        return True
    before = run.tolerant
    run.tolerant |= "glfwWindowShouldClose" in run.survey.facts(condition).callees
    try:
        return run.condition(condition)
    finally:
        run.tolerant = before


def _waits_for_user(run: Run, loop: tree.Loop, has_guessed: bool) -> bool:
    """Whether nothing that we know of can end the loop, or its end hangs on a condition that was guessed."""
    condition = loop.condition or tree.Constant(loop.place, True)
    flag = condition.operand if isinstance(condition, tree.Unary) and condition.operator == "!" else condition
    is_flag = not isinstance(flag, tree.Binary) or flag.operator in ("==", "!=", "&&", "||")
    if has_guessed and is_flag and not loop.step and not isinstance(flag, tree.Step):
        return True
    tested = run.survey.facts(condition)
    if tested.callees or run.survey.facts(loop.body).jumps:
        return False
    if not tested.names.isdisjoint(run.survey.facts(loop).assigned):
        return False
    return all(tested.names.isdisjoint(facts.assigned) for facts in run.survey.reach(loop))


def _turns_to_come(run: Run, loop: tree.Loop) -> int:
    """Of a loop such as `for (i = 0; i < 1e12; i++)`; 0 for any other kind."""
    match loop.step:
        case tree.Step(operator="+" | "-" as sign, target=tree.Name(name=stepped)):
            stride: float = 1
        case tree.Assign(operator="+" | "-" as sign, target=tree.Name(name=stepped), value=tree.Constant(value=by)):
            stride = by if isinstance(by, int | float) else 0
        case _:
            return 0
    match loop.condition:
        case tree.Binary(left=tree.Name() as counter, right=tree.Constant() | tree.Name() as bound) as test if (
            test.operator in _TOWARDS[sign] and counter.name == stepped and stride >= 1
        ):
            if not run.survey.facts(loop.body).assigned.isdisjoint((stepped, tree.last_name(bound))):
                return 0
            ends = (bound, counter) if sign == "+" else (counter, bound)
            way = operate(run, "-", run.evaluate(ends[0]), run.evaluate(ends[1]), loop.place)
            return max(int(min(way, 1 << 64) / stride), 1) if isinstance(way, int | float) and way > 0 else 0
    return 0


STATEMENTS: Statements = {tree.Repeat: _repeat, tree.Each: _each, tree.Loop: _loop}
