"""docs/soft-rows.md, a module to a heading. Nothing here knows about pools."""

from .conventions import InvalidError, ceil_div, shuffle
from .roots import Root, pairs
from .rows import SoftRows
from .words import Words

__all__ = ["InvalidError", "Root", "SoftRows", "Words", "ceil_div", "pairs", "shuffle"]
