"""Passing news to a reader who may have stopped reading."""

from contextlib import suppress
from queue import Empty, Queue
from typing import TypeVar

Item = TypeVar("Item")


def put_latest(queue: Queue[Item], item: Item) -> None:
    """Put without waiting, dropping the oldest item of a full queue. For a single writer."""
    if queue.full():
        with suppress(Empty):
            queue.get_nowait()
    queue.put_nowait(item)


def take_latest(queue: Queue[Item]) -> Item | None:
    """Empty a queue without waiting, and give its newest item, if it has any."""
    item = None
    with suppress(Empty):
        while True:
            item = queue.get_nowait()
    return item
