"""Spread work over other processes, and never depend on them.

The standard library's pool fails all its work when one process dies, and can hang if that process
was writing a result. Here each process has a pipe of its own, and what it drops is done locally.
"""

import gc
import logging
import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.context import ForkServerContext, SpawnContext
from queue import SimpleQueue
from typing import Self, TypeVar

TaskT = TypeVar("TaskT")
ResultT = TypeVar("ResultT")
logger = logging.getLogger("inflexion")
CHUNK_SIZE = 32  # It takes about a tenth of a second, so that a batch can be stopped promptly.
_LEAST_FOR_PROCESSES = 200  # Fewer items are done before the first process would have started.
_AHEAD = 3  # Each process has this many tasks in hand, so that results wait for a slow reader.
_QUICK_START_SECONDS = 0.05  # Every start after the first takes less than this.
_HEAP_KEPT_BYTES = 8 * 2**20
_NICENESS = 5  # The server must go on answering, so these processes give way to it.


class Pool:
    """Processes for one request. They start when first needed, and end with the `with` block."""

    def __init__(self, processes: int) -> None:
        self._processes = processes
        self._threads = ThreadPoolExecutor(processes, thread_name_prefix="pool")
        self._idle: SimpleQueue[Connection] = SimpleQueue()
        self._starting: Future[bool] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(cancel_futures=True)
        while not self._idle.empty():
            self._idle.get().close()

    def in_chunks(
        self, work: Callable[[Sequence[TaskT]], ResultT], items: Sequence[TaskT], size: int
    ) -> Iterator[ResultT]:
        """Yield the result of each chunk of `size` items, in order."""
        chunks = [items[first : first + size] for first in range(0, len(items), size)]
        return map(work, chunks) if len(items) < _LEAST_FOR_PROCESSES else self.map(work, chunks)

    def map(self, work: Callable[[TaskT], ResultT], tasks: Iterable[TaskT]) -> Iterator[ResultT]:
        """Work like the built-in `map`, for a picklable `work`."""
        waiting = deque(tasks)
        if self._processes > 1:
            self._starting = self._starting or self._threads.submit(self._start, work.__module__)
            # The first start imports NumPy and SciPy, which takes as long as hundreds of forecasts.
            wait([self._starting], _QUICK_START_SECONDS)
            while waiting and not self._starting.done():
                yield work(waiting.popleft())
        if not (waiting and self._starting and self._starting.result()):
            yield from map(work, waiting)
            return
        in_hand: deque[Future[ResultT]] = deque()
        while waiting or in_hand:
            while waiting and len(in_hand) < _AHEAD * self._processes:
                in_hand.append(self._threads.submit(self._do, work, waiting.popleft()))
            yield in_hand.popleft().result()

    def _start(self, module: str) -> bool:
        """Return whether all of the processes started."""
        context = _context(preload=[module, f"{__package__}.preloaded"])
        try:
            for _ in range(self._processes):
                ours, theirs = context.Pipe()
                with theirs:
                    context.Process(target=_serve, args=(theirs,), daemon=True).start()
                self._idle.put(ours)
        except (OSError, EOFError):
            logger.warning("No other process could be started, so this batch runs on one core.")
            return False
        return True

    def _do(self, work: Callable[[TaskT], ResultT], task: TaskT) -> ResultT:
        pipe = self._idle.get()
        try:
            if not pipe.closed:
                pipe.send((work, task))
                result: ResultT = pipe.recv()
                return result
        except (OSError, EOFError):
            logger.warning("One of a batch's processes died. The batch goes on without it.")
            pipe.close()
        finally:
            self._idle.put(pipe)
        return work(task)


def _context(preload: list[str]) -> ForkServerContext | SpawnContext:
    """A plain fork is unsafe beside threads. A fork server has none, and imports only once."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(preload)
    return context


def _serve(pipe: Connection) -> None:
    """Do tasks until the pipe closes, as it also does when the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent handles Ctrl-C.
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    # Once it has freed a block this large, glibc stops giving back its heap after every forecast.
    bytes(_HEAP_KEPT_BYTES)
    gc.freeze()  # Otherwise a collection would copy every page shared with the fork server.
    # After a failure the parent redoes the task, and meets the exception where it can be reported.
    with suppress(Exception):
        while True:
            work, task = pipe.recv()
            pipe.send(work(task))
