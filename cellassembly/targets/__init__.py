"""Machines other than this one: their limits, and the queue that reaches them."""
