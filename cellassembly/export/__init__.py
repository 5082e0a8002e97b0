"""Experiments as self-contained PyNN scripts."""
