"""Each limit at its edge when it is set low, and at its default on a server short of memory."""

import io
import itertools
import json
import sys
import zipfile

import openpyxl
import psutil
import pytest

from service.core.limits import MEGABYTE
from tests.http.calls import (
    REQUEST,
    SERIES,
    client_of,
    client_with,
    connection_to,
    csv_of,
    problem,
)
from tests.support.servers import running_server
from tests.support.workload import districts

ROOM_BYTES = 768 * MEGABYTE  # of address space, of which each thread reserves some 70 MB
SIR = {"population": 1e6, "start": "2024-01-01", "active": 10, "rt": 2}
SCENARIO = {"name": "masks", "from": "2024-01-10", "rt_factor": 0.7}


def test_the_body_may_be_as_long_as_its_limit_and_no_longer():
    body = json.dumps(REQUEST).encode()
    client = client_with(max_body_bytes=len(body))
    assert client.post("/v1/forecast", content=body).status_code == 200
    assert client.post("/v1/forecast", content=iter([body])).status_code == 200
    assert problem(client.post("/v1/forecast", content=body + b" ")) == (413, "too_large")
    assert problem(client.post("/v1/forecast", content=iter([body, b" "]))) == (413, "too_large")


@pytest.mark.parametrize(
    ("setting", "edge", "route", "body", "code"),
    [
        ("max_steps", 40, "forecast", REQUEST, "too_many_steps"),
        ("max_horizon_days", 9, "forecast", {**REQUEST, "horizon": 9}, "horizon_too_long"),
        ("max_horizon_days", 9, "sir", {**SIR, "horizon": 9}, "horizon_too_long"),
        ("max_json_depth", 3, "forecast", REQUEST, "too_deep"),
        ("max_locations", 3, "batch", [SERIES] * 3, "too_many_locations"),
        ("max_hubverse_rows", 2 * 28 * 23, "batch?format=hubverse", [SERIES] * 2, "too_large"),
        ("max_scenarios", 2, "sir", {**SIR, "scenarios": [SCENARIO] * 2}, "too_many_scenarios"),
        ("max_backtest_origins", 2, "backtest", {**REQUEST, "every": 20}, "too_many_origins"),
    ],
)
def test_a_limit_admits_its_edge_and_refuses_one_more(setting, edge, route, body, code):
    assert client_with(**{setting: edge}).post(f"/v1/{route}", json=body).status_code == 200
    assert problem(client_with(**{setting: edge - 1}).post(f"/v1/{route}", json=body))[1] == code


def test_a_file_is_held_to_the_limit_on_locations():
    response = client_with(max_locations=2).post("/v1/import", content=csv_of(*districts(3)))
    assert problem(response)[1] == "too_many_locations"


def zip_bomb():
    content = io.BytesIO()
    with (
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(257):
            sheet.write(bytes(MEGABYTE))
    return content.getvalue()


def workbook_with_a_far_cell():
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    workbook.active["A1"], workbook.active["XFD1048576"] = "date", 1
    workbook.save(content)
    return content.getvalue()


def as_json(**body):
    return lambda: json.dumps(body)


CENTURIES = {"dates": ["1900-01-01", "1900-01-02", "2099-01-01"], "new_cases": [1, 2, 3]}
WIDE_ROW = dict.fromkeys(["date", *map(str, range(48))], 1)
TOO_MUCH = {
    "body": ("forecast", lambda: bytes(64 * MEGABYTE + 1), "too_large"),
    "chunks": ("forecast", lambda: itertools.repeat(bytes(MEGABYTE), 1024), "too_large"),
    "depth": ("forecast", lambda: b"[" * 1_000_000, "too_deep"),
    "values": ("batch", lambda: b"[" + b"[]," * 20_000_000 + b"[]]", "too_large"),
    "closing brackets": ("batch", lambda: b"[" * 40 + b"]" * 60_000_000, "too_large"),
    "unpacked workbook": ("import", zip_bomb, "file_too_large"),
    "vast sheet": ("import", workbook_with_a_far_cell, "file_too_large"),
    "cells": ("import", lambda: b"date,cases\n" + b",\n" * 30_000_000, "file_too_large"),
    "steps": ("rt", as_json(series={**SERIES, "new_cases": [1] * 20_001}), "too_many_steps"),
    "span": ("forecast", as_json(series=CENTURIES), "too_many_steps"),
    "horizon": ("forecast", as_json(**REQUEST, horizon=10**9), "horizon_too_long"),
    "batch horizon": ("batch", as_json(locations=[SERIES], horizon=731), "horizon_too_long"),
    "locations": ("batch", as_json(locations=[{}] * 5001), "too_many_locations"),
    "hub rows": ("batch?format=hubverse", as_json(locations=[{}] * 5000, horizon=730), "too_large"),
    "origins": ("backtest", as_json(series=districts(1, 20_000)[0], every=1), "too_many_origins"),
    "scenarios": ("sir", as_json(**SIR, scenarios=[SCENARIO] * 21), "too_many_scenarios"),
    "faulty scenarios": ("sir", as_json(**SIR, scenarios=[{}] * 1_500_000), "invalid_request"),
    "sparse rows": ("forecast", as_json(series=[WIDE_ROW] + [{}] * 1_500_000), "invalid_request"),
}


@pytest.fixture(scope="module")
def capped():
    if sys.platform != "linux":
        pytest.skip("caps another process's memory, which needs Linux")
    with running_server() as server, client_of(server) as client:
        process = psutil.Process(server.process.pid)
        cap = process.memory_info().vms + ROOM_BYTES
        process.rlimit(psutil.RLIMIT_AS, (cap, cap))
        process.rlimit(psutil.RLIMIT_CPU, (60, 60))
        yield client


@pytest.mark.slow
@pytest.mark.parametrize(("route", "make_body", "code"), TOO_MUCH.values(), ids=TOO_MUCH)
def test_too_much_is_refused_within_a_cap_on_memory_and_time(capped, route, make_body, code):
    status, found = problem(capped.post(f"/v1/{route}", content=make_body()))
    assert found == code
    assert status == (413 if code.endswith("too_large") else 422)
    assert capped.post("/v1/forecast", json=REQUEST).status_code == 200


@pytest.mark.slow
def test_the_longest_series_is_forecast_to_the_furthest_horizon_within_the_cap(capped):
    body = {"series": districts(1, 20_000)[0], "horizon": 730, "population": 1e9}
    assert len(capped.post("/v1/forecast", json=body).json()["forecast"]) == 730


@pytest.mark.slow
def test_a_declared_length_over_the_limit_is_refused_before_any_of_the_body(capped):
    with connection_to(capped.base_url) as connection:
        connection.request("POST", "/v1/batch", headers={"Content-Length": 10**12})
        assert connection.getresponse().status == 413
