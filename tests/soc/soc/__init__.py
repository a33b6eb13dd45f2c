"""An emulated ARM board with a logic analyser on it. docs/testing.md shows how to use it."""

from .board import Board
from .panel import XGA
from .tree import Tree

__all__ = ["XGA", "Board", "Tree"]
