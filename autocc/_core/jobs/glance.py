"""Most integrals end on their first samples. Judge that one panel before setting up a run."""

from autocc._core.calling.floats import Caller
from autocc._core.calling.single import finish
from autocc._core.calling.task import Task
from autocc._core.engine.checks.spikes import node_at_cliff, node_beside_pole
from autocc._core.engine.checks.witnesses import hear_witnesses
from autocc._core.engine.ends import End
from autocc._core.engine.goal import RESOLVED, Goal
from autocc._core.engine.maps import Map
from autocc._core.engine.models.assess import assess
from autocc._core.engine.panel import Panel
from autocc._core.engine.sampling import first_nodes
from autocc._core.engine.search import FIRST_LANDMARK, WIDE
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.numerics.chebyshev import FIRST_LEVEL, OFF_GRID
from autocc._core.numerics.floats import UNDERFLOW


def glance(task: Task, caller: Caller) -> Panel | None:
    """Return the panel of a plain, real problem if it is the answer; otherwise finish the task."""
    problem = task.problem
    a, b = problem.edges[0], problem.edges[-1]
    panel = Panel(End(a), End(b), Map(a, b)) if b - a <= FIRST_LANDMARK * WIDE else None
    if panel and panel.can_hold(FIRST_LEVEL):
        panel.x, witness = first_nodes(panel), panel.map.point(0, OFF_GRID)
        values = caller.serve(task, [witness] + panel.x)
        panel.raw = panel.values = values.real[1:]
        panel.witnesses.add(witness, values.real[0])
        assess(panel, UNWEIGHTED)
        if _is_answer(panel, problem.goal):
            return panel
        problem.opened, panel.evaluations = panel, len(panel.x)
    failures = task.failures
    task.start()
    task.failures = failures
    finish(task, caller)
    return None


def _is_answer(panel: Panel, goal: Goal) -> bool:
    """Make the checks that the driver would. Any objection is left for it to find again."""
    model, estimate = panel.model, panel.estimate
    if model is None or not model.mass > UNDERFLOW:
        return False
    if not estimate.doubt <= min(goal.aim(estimate.value, estimate.mass), RESOLVED * estimate.mass):
        return False
    hear_witnesses(panel, UNWEIGHTED)
    if estimate.witness or node_at_cliff(panel, estimate.error) or node_beside_pole(panel, model):
        assess(panel, UNWEIGHTED)
        return False
    return True
