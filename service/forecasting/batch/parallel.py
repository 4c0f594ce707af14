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
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.context import ForkServerContext, SpawnContext
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

TaskT = TypeVar("TaskT")
ResultT = TypeVar("ResultT")
logger = logging.getLogger("inflexion")
_AHEAD = 3  # tasks in hand for each process, so that a slow reader does not make results pile up
_HEAP_KEPT_BYTES = 8 * 2**20
_NICENESS = 5  # below the server, which must go on answering


def in_order(
    work: Callable[[TaskT], ResultT], tasks: Iterable[TaskT], processes: int
) -> Generator[ResultT, None, None]:
    """As `map`, for a picklable `work`. The processes end when the generator ends or is closed."""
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
        """Whether all of them started."""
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
    """Until the pipe closes, as it also does when the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    # Once it has freed a block this large, glibc stops giving back its heap after every forecast.
    bytes(_HEAP_KEPT_BYTES)
    gc.freeze()  # or a collection would copy every page that it shares with the fork server
    # After a failure the parent redoes the task, and meets the exception where it can be reported.
    with suppress(Exception):
        while True:
            pipe.send(work(pipe.recv()))
