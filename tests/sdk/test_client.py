import asyncio
import inspect
import json
import socket
import time
from contextlib import ExitStack
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime

import httpx
import pandas as pd
import pytest

import service
from service import InflexionError, examples
from service.client import AsyncClient, Client

REQUEST = examples.request("hong-kong-sars-2003")
SERIES = REQUEST["series"] | {"new_cases": REQUEST["series"]["new_cases"][:50]}
FRAME = pd.DataFrame(
    {"date": pd.date_range(SERIES["start"], periods=50), "new_cases": SERIES["new_cases"]}
)
MOCKED_URL = "http://inflexion.test"
BUSY = {"code": "overloaded", "errors": [{"field": "", "message": "The server is busy."}]}


class Blocking:
    """An AsyncClient behind the methods of a Client, so that each test runs on both."""

    def __init__(self, client, runner):
        self.client, self.runner = client, runner

    def __getattr__(self, name):
        return lambda *args, **options: self.runner.run(
            getattr(self.client, name)(*args, **options)
        )

    def batch(self, *args, **options):
        results = self.client.batch(*args, **options)

        async def following():
            return await anext(results, None)

        return iter(lambda: self.runner.run(following()), None)


@pytest.fixture(params=["sync", "async"])
def connect(request):
    with ExitStack() as stack:

        def open_client(url, **settings):
            if request.param == "sync":
                return stack.enter_context(Client(url, **settings))
            client = Blocking(AsyncClient(url, **settings), stack.enter_context(asyncio.Runner()))
            stack.callback(client.aclose)
            return client

        yield open_client


@pytest.fixture
def live(connect, live_url):
    return connect(live_url)


@pytest.fixture
def sent():
    return []


@pytest.fixture
def waits(monkeypatch):
    seconds = []

    async def note(wait):
        seconds.append(wait)

    monkeypatch.setattr(time, "sleep", seconds.append)
    monkeypatch.setattr(asyncio, "sleep", note)
    return seconds


@pytest.fixture
def mocked(connect, sent, waits):
    """A client whose server gives these responses, or raises these errors, in turn."""

    def open_client(*outcomes, url=MOCKED_URL, **settings):
        def answer(request):
            outcome = outcomes[len(sent)]
            sent.append(request)
            if isinstance(outcome, Exception):
                raise outcome
            # Anew, because a client alters its response, and both kinds are given this one.
            return httpx.Response(
                outcome.status_code, headers=outcome.headers, stream=outcome.stream
            )

        return connect(url, transport=httpx.MockTransport(answer), **settings)

    return open_client


def ok():
    return httpx.Response(200, json={"phase": "flat"})


def busy(retry_after):
    return httpx.Response(503, json=BUSY, headers={"Retry-After": retry_after})


class Stream(httpx.SyncByteStream, httpx.AsyncByteStream):
    def __init__(self, *chunks):
        self.chunks, self.is_closed = chunks, False

    def __iter__(self):
        for chunk in self.chunks:
            if isinstance(chunk, Exception):
                raise chunk
            yield chunk

    async def __aiter__(self):
        for chunk in self:
            yield chunk

    def close(self):
        self.is_closed = True


def lines(stream, promised=2):
    return httpx.Response(200, stream=stream, headers={"Inflexion-Locations": str(promised)})


def failure_of(call, *args, **options):
    with pytest.raises(InflexionError) as raised:
        call(*args, **options)
    return raised.value


def test_both_clients_have_the_same_methods_with_the_same_parameters():
    def surface(kind):
        return {
            name: inspect.signature(method).parameters
            for name, method in vars(kind).items()
            if not name.startswith("_") and not name.endswith("close")
        }

    assert surface(Client) == surface(AsyncClient)
    assert set(surface(Client)) == {
        *("forecast", "batch", "call_list", "backtest", "import_file"),
        *("ebt", "art", "rt", "sir", "generation_interval"),
    }


def test_the_client_gives_what_the_function_gives(live):
    assert live.forecast(**REQUEST) == service.forecast(**REQUEST)
    options = {"quantiles": [0.1, 0.9], "as_of": date(2003, 4, 1), "repair": False}
    assert live.forecast(FRAME, **options) == service.forecast(FRAME, **options)
    assert live.backtest(SERIES, every=20) == service.backtest(SERIES, every=20)


def test_the_client_raises_what_the_function_raises(live):
    remote, local = (failure_of(side.forecast, SERIES, horizon=0) for side in (live, service))
    assert (str(remote), vars(remote)) == (str(local), vars(local))
    assert remote.errors[0]["field"] == "horizon"


def test_each_model_has_a_method(live, post):
    turn = {"date": "2003-04-27", "value": 980, "slope": 112}
    assert live.ebt(inflexion=turn) == post("ebt", inflexion=turn)
    assert live.art(SERIES) == post("art", series=SERIES)
    assert live.rt(FRAME, window=5) == post("rt", series=SERIES, window=5)
    run = {"population": 1e5, "start": "2020-01-01", "active": 9, "rt": 2}
    assert live.sir(**run) == post("sir", **run)
    assert live.generation_interval("ebola") == post(
        "generation-interval", generation_interval="ebola"
    )


def test_a_file_is_imported_with_its_options(live):
    content = b"day,sex,age,n\n2020-01-01,f,0,1\n2020-01-01,f,9,2\n2020-01-01,m,0,4\n"
    imported = live.import_file(content, new_cases="n", where=["sex:f", "age:9"])
    assert imported["locations"][0]["new_cases"] == [2]


def test_a_batch_keeps_its_order_and_its_failures(live):
    odd_name = "line\u2028break\x85"
    locations = [SERIES | {"location": odd_name}, {"location": "empty"}, FRAME]
    first, second, third = live.batch(locations, horizon=2)
    assert first == service.forecast(locations[0], horizon=2)
    assert (second["location"], second["error"]["status"]) == ("empty", 422)
    assert third["forecast"] == first["forecast"]


def test_a_frame_of_many_places_is_a_batch(live):
    frame = pd.concat([FRAME.assign(region=name) for name in ("North", "South")])
    assert [result["location"] for result in live.batch(frame)] == ["North", "South"]


def test_a_frame_gives_what_the_functions_give_with_its_faults_and_warnings(live):
    frame = pd.concat([FRAME.assign(region=name) for name in ("North", "South", "West")])
    frame = frame.rename(columns={"new_cases": "value"}).astype({"value": object})
    frame.iloc[0, 1] = "many"
    results = list(live.batch(frame, sum_as="All"))
    assert results == service.batch(frame, sum_as="All")
    assert "'many'" in results[0]["error"]["detail"]
    assert "assumed_measure" in [warning["code"] for warning in results[1]["warnings"]]
    scored = live.backtest(locations=frame, every=20)
    assert scored == service.backtest(locations=frame, every=20)


def test_of_a_frame_only_the_series_is_sent(mocked, sent):
    client = mocked(httpx.Response(200, json={"warnings": []}))
    client.forecast(FRAME.assign(note="seen by Dr Secret"), horizon=3)
    body = json.loads(sent[0].content)
    assert (body["series"]["new_cases"], body["horizon"]) == (SERIES["new_cases"], 3)
    assert b"Secret" not in sent[0].content
    assert client.import_file(FRAME)["locations"][0]["new_cases"] == SERIES["new_cases"]


def test_an_error_keeps_its_choices(live):
    content = b"date,region,cases\n2020-01-01,North,1\n2020-01-01,South,2\n"
    choices = failure_of(live.forecast, content).choices
    assert [choice["options"] for choice in choices] == [
        {"location": "North"},
        {"location": "South"},
    ]


def test_a_refused_batch_raises_the_servers_error(live):
    assert failure_of(list, live.batch([SERIES], horizon=9999)).code == "horizon_too_long"


def test_a_batch_yields_what_has_arrived_and_is_not_sent_again_if_it_breaks(mocked, sent):
    stream = Stream(b'{"location":', b'"a"}\n{"loc', httpx.ReadError("reset"))
    results = mocked(lines(stream)).batch([SERIES])
    assert next(results) == {"location": "a"}
    assert failure_of(next, results).code == "connection_failed"
    assert len(sent) == 1


@pytest.mark.parametrize("body", [b"", b"{}\n", b"{}\n{"])
def test_a_batch_that_ends_early_is_an_error(mocked, body):
    results = mocked(lines(Stream(body))).batch([SERIES])
    assert failure_of(list, results).code == "unexpected_response"


def test_leaving_a_batch_closes_its_connection():
    stream = Stream(b"{}\n", b"{}\n")
    with Client(MOCKED_URL, transport=httpx.MockTransport(lambda _: lines(stream))) as client:
        for _ in client.batch([SERIES]):
            assert not stream.is_closed
            break
        assert stream.is_closed


def test_the_key_the_root_path_and_the_timeout_are_used(mocked, sent):
    mocked(ok(), url=f"{MOCKED_URL}/epi", api_key="secret\n", timeout=5).forecast(SERIES)
    [request] = sent
    assert str(request.url) == f"{MOCKED_URL}/epi/v1/forecast"
    assert request.headers["X-API-Key"] == "secret"
    assert request.extensions["timeout"]["read"] == 5


def test_a_proxy_is_not_used_for_this_machine(connect, live_url, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        assert connect(live_url, retries=0).forecast(SERIES)["location"] == "Hong Kong"


def test_a_malformed_key_is_refused_without_being_quoted(connect):
    error = failure_of(connect, MOCKED_URL, api_key="sec\nret")
    assert error.errors[0]["field"] == "api_key"
    assert "sec" not in str(error)


@pytest.mark.parametrize("url", ["inflexion.test:8000", "", "http://", "http://a.test:port"])
def test_an_incomplete_address_is_refused(connect, url):
    assert failure_of(connect, url).errors[0]["field"] == "url"


def test_retry_after_is_honoured_up_to_the_cap(mocked, sent, waits):
    assert mocked(busy("4"), busy("3600"), ok()).forecast(SERIES) == {"phase": "flat"}
    assert 4 <= waits[0] <= 5
    assert waits[1] == 30
    assert [json.loads(request.content) for request in sent] == [{"series": SERIES}] * 3


def test_retry_after_may_be_a_date_or_nonsense(mocked, waits):
    later, earlier = (
        format_datetime(datetime.now(UTC) + timedelta(days), usegmt=True) for days in (1, -1)
    )
    mocked(busy("soon"), busy(later), busy(earlier), ok()).forecast(SERIES)
    assert 0.5 <= waits[0] <= 0.625
    assert waits[1:] == [30, 0]


def test_failed_connections_are_retried_with_longer_waits(mocked, waits):
    failures = httpx.ConnectError("no"), httpx.RemoteProtocolError("gone"), httpx.Response(502)
    assert mocked(*failures, ok()).forecast(SERIES) == {"phase": "flat"}
    assert waits == pytest.approx([0.5, 1, 2], rel=0.25)


def test_a_batch_is_retried_until_it_begins(mocked):
    assert list(mocked(busy("1"), lines(Stream(b"{}\n{}\n"))).batch([SERIES])) == [{}, {}]


def test_the_last_refusal_is_raised_with_the_servers_message(mocked, sent):
    error = failure_of(mocked(busy("1"), busy("1"), retries=1).forecast, SERIES)
    assert (error.status, error.code, str(error)) == (503, "overloaded", "The server is busy.")
    assert len(sent) == 2


def test_the_last_failed_connection_is_raised_without_the_urls_password(mocked):
    client = mocked(httpx.ConnectError("refused"), url="http://me:pw@inflexion.test", retries=0)
    error = failure_of(client.forecast, SERIES)
    assert (error.status, error.code) == (503, "connection_failed")
    assert f"{MOCKED_URL} failed (refused)" in str(error)


@pytest.mark.parametrize(
    ("outcome", "status", "code"),
    [
        (httpx.ReadTimeout("slow"), 504, "no_answer"),
        (httpx.Response(413, text="<html>"), 413, "unexpected_response"),
        (httpx.Response(404, json={"detail": "Not Found"}), 404, "unexpected_response"),
        (httpx.Response(200, text="<html>"), 502, "unexpected_response"),
        (httpx.Response(307, headers={"Location": "/login"}), 307, "unexpected_response"),
    ],
)
def test_what_a_retry_cannot_mend_is_raised_at_once(mocked, waits, outcome, status, code):
    error = failure_of(mocked(outcome).forecast, SERIES)
    assert (error.status, error.code, waits) == (status, code, [])
