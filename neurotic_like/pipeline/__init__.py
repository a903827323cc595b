"""Steps, and the graph that computes their results on demand and keeps them while they hold."""

from neurotic_like.pipeline.graph import Context, Cycle, Graph, Pending, Results
from neurotic_like.pipeline.result_cache import Note, ResultCache
from neurotic_like.pipeline.steps import ANY_KEY, Effort, Step, source, step

__all__ = [
    "ANY_KEY",
    "Context",
    "Cycle",
    "Effort",
    "Graph",
    "Note",
    "Pending",
    "ResultCache",
    "Results",
    "Step",
    "source",
    "step",
]
