"""Experiments as self-contained PyNN scripts."""

from cellassembly.export.scripts import TARGETS, script

__all__ = ["TARGETS", "script"]
