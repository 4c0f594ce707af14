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
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.context import ForkServerContext, SpawnContext
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

TaskT = TypeVar("TaskT")
ResultT = TypeVar("ResultT")
logger = logging.getLogger("inflexion")
CHUNK_SIZE = 32  # It takes about a tenth of a second, so that a batch can be stopped promptly.
_LEAST_FOR_PROCESSES = 200  # Fewer items are done before the first process would have started.
_AHEAD = 3  # Each process has this many tasks in hand, so that results wait for a slow reader.
_HEAP_KEPT_BYTES = 8 * 2**20
_NICENESS = 5  # The server must go on answering, so these processes give way to it.


def in_chunks(
    work: Callable[[Sequence[TaskT]], ResultT], items: Sequence[TaskT], size: int, processes: int
) -> Iterator[ResultT]:
    """Yield the result of each chunk of `size` items, in order."""
    chunks = [items[first : first + size] for first in range(0, len(items), size)]
    if processes == 1 or len(items) < _LEAST_FOR_PROCESSES:
        return map(work, chunks)
    return in_order(work, chunks, min(processes, len(chunks)))


def in_order(
    work: Callable[[TaskT], ResultT], tasks: Iterable[TaskT], processes: int
) -> Generator[ResultT, None, None]:
    """Work like `map`, for a picklable `work`. The processes end when the generator does."""
    waiting = deque(tasks)
    pool = _Pool(work)
    threads = ThreadPoolExecutor(processes, thread_name_prefix="pool")
    try:
        # The first start imports NumPy and SciPy, which takes as long as hundreds of forecasts.
        starting = threads.submit(pool.start, processes)
        while waiting and not starting.done():
            yield work(waiting.popleft())
        if not starting.result():
            yield from map(work, waiting)
            return
        in_hand: deque[Future[ResultT]] = deque()
        while waiting or in_hand:
            while waiting and len(in_hand) < _AHEAD * processes:
                in_hand.append(threads.submit(pool.do, waiting.popleft()))
            yield in_hand.popleft().result()
    finally:
        threads.shutdown(cancel_futures=True)
        pool.stop()


class _Pool(Generic[TaskT, ResultT]):
    def __init__(self, work: Callable[[TaskT], ResultT]) -> None:
        self._work = work
        self._idle: SimpleQueue[Connection] = SimpleQueue()

    def start(self, processes: int) -> bool:
        """Return whether all of them started."""
        context = _context(preload=self._work.__module__)
        try:
            for _ in range(processes):
                ours, theirs = context.Pipe()
                with theirs:
                    context.Process(target=_serve, args=(theirs, self._work), daemon=True).start()
                self._idle.put(ours)
        except (OSError, EOFError):
            logger.warning("No other process could be started, so this batch runs on one core.")
            return False
        return True

    def do(self, task: TaskT) -> ResultT:
        pipe = self._idle.get()
        try:
            if not pipe.closed:
                pipe.send(task)
                result: ResultT = pipe.recv()
                return result
        except (OSError, EOFError):
            logger.warning("One of a batch's processes died. The batch goes on without it.")
            pipe.close()
        finally:
            self._idle.put(pipe)
        return self._work(task)

    def stop(self) -> None:
        while not self._idle.empty():
            self._idle.get().close()


def _context(preload: str) -> ForkServerContext | SpawnContext:
    """A plain fork is unsafe beside threads. A fork server has none, and imports only once."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([preload])
    return context


def _serve(pipe: Connection, work: Callable[[Any], Any]) -> None:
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
            pipe.send(work(pipe.recv()))
