import itertools
import multiprocessing
import os
import time
from contextlib import closing

import psutil
import pytest

from service.forecasting.batch.parallel import Pool
from tests.http.waiting import all_ended, eventually

MANY = range(10_000)


def in_order(work, tasks, processes):
    with Pool(processes) as pool:
        yield from pool.map(work, tasks)


def with_process(number):
    time.sleep(0.003 * (number % 3))  # so that they do not finish in order
    return number, os.getpid()


def dying_elsewhere(number):
    if multiprocessing.parent_process():
        os._exit(1)
    return with_process(number)


def failing_at_five(number):
    return with_process(number // (number - 5))


def test_results_come_in_order_from_every_process_and_closing_ends_them():
    others = set()
    with closing(in_order(with_process, MANY, 3)) as results:
        for expected, (number, process) in enumerate(results):
            assert number == expected
            others |= {psutil.Process(process)} - {psutil.Process()}
            if len(others) == 3:
                break
    assert len(others) == 3
    eventually(lambda: all_ended(others))


def test_later_work_goes_to_the_same_processes():
    with Pool(2) as pool:
        first = set()
        while len(first) < 2:
            first |= {process for _, process in pool.map(with_process, range(40))} - {os.getpid()}
        assert {process for _, process in pool.map(with_process, range(40))} == first


def test_the_work_of_a_dead_process_is_not_lost(caplog):
    with closing(in_order(dying_elsewhere, MANY, 2)) as results:
        numbers = []
        while "died" not in caplog.text:
            numbers.append(next(results)[0])
        numbers += [number for number, _ in itertools.islice(results, 20)]
    assert numbers == list(range(len(numbers)))


def test_an_exception_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(in_order(failing_at_five, MANY, 2))


def test_the_work_is_done_where_no_process_can_start(monkeypatch, caplog):
    def refuse(_process):
        raise BlockingIOError

    monkeypatch.setattr(multiprocessing.process.BaseProcess, "start", refuse)
    assert list(in_order(with_process, range(9), 2)) == [(n, os.getpid()) for n in range(9)]
    assert "one core" in caplog.text
