"""Admit only as much work as can be done soon, and keep the event loop free meanwhile."""

import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from ...errors import refusal
from ...settings import Settings

ResultT = TypeVar("ResultT")


class Allowance:
    """A count that only the event loop touches, and that refuses to pass its limit."""

    def __init__(self, limit: int) -> None:
        self.limit, self.taken = limit, 0

    @contextmanager
    def growing(self) -> Iterator[Callable[[int], None]]:
        """Yield a function that takes more. All that was taken is given back at the end."""
        held = 0

        def hold(amount: int) -> None:
            nonlocal held
            if self.taken + amount > self.limit:
                raise refusal(
                    "overloaded", "", "The server is busy. Try again shortly.", status=503
                )
            self.taken += amount
            held += amount

        try:
            yield hold
        finally:
            self.taken -= held

    @contextmanager
    def take(self) -> Iterator[None]:
        with self.growing() as hold:
            hold(1)
            yield


class Lane:
    """One thread with a bounded queue. More threads would only fight over the interpreter."""

    def __init__(self, name: str, limit: int) -> None:
        self.places = Allowance(limit)
        self._thread = ThreadPoolExecutor(1, thread_name_prefix=name)
        self._last_caller: object = None

    async def run(self, work: Callable[[], ResultT], *, brief_from: object = None) -> ResultT:
        """Run the work in turn. For a small request, `brief_from` is its connection.

        A lone client that asks again and again is answered on the spot, which saves two hand-overs
        between threads. It cannot build up a queue. Any other goes to the thread, so that the
        event loop stays free to count a crowd, and to turn it away.
        """
        with self.places.take():
            is_alone = self.places.taken == 1 and brief_from == self._last_caller
            self._last_caller = brief_from
            if brief_from and is_alone:
                return work()
            return await asyncio.get_running_loop().run_in_executor(self._thread, work)


class Capacity:
    """Large files and backtests have their own lane, so that a dashboard never waits for one."""

    def __init__(self, settings: Settings) -> None:
        self.quick = Lane("quick", settings.max_pending)
        self.heavy = Lane("heavy", settings.max_pending_heavy)
        self.batches = Allowance(settings.max_batches)
        self.body_bytes = Allowance(3 * settings.max_body_bytes)
