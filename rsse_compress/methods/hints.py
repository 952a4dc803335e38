"""Whether a chunk is worth a model's time. Random input must stay as fast as its plan."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rsse_compress.methods.base import Bid

if TYPE_CHECKING:
    from rsse_compress.methods.task import Task

_LARGE_SKELETON = 0.05  # of the chunk: gaps or missing values, which the mixer codes in place


def hints_at_structure(task: Task, best: Bid[Any] | None) -> bool:
    """From what the quick methods have found already."""
    if best is None or best.method.is_lossless:
        return True
    survey = task.survey
    has_large_skeleton = len(survey.stored_skeleton) > _LARGE_SKELETON * best.size
    return has_large_skeleton or (task.is_open and survey.zstd_shrinks)
