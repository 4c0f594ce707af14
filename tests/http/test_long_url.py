"""A real server is needed here, since it is the HTTP parser that could cut a URL short."""

import http.client
import json
from datetime import date, timedelta
from urllib.parse import urlsplit

import pytest

START = date(1980, 1, 1)


def get(url, days, count):
    """httpx refuses to send so long a URL."""
    connection = http.client.HTTPConnection(urlsplit(url).netloc)
    counts = ",".join([str(count)] * days)
    connection.request("GET", f"/v1/forecast?start={START}&step=day&new_cases={counts}")
    response = connection.getresponse()
    answer = json.load(response)
    connection.close()
    return response.status, answer


def test_a_long_query_is_read_whole(live_url):
    status, answer = get(live_url, 13_200, 123)
    assert (status, answer["as_of"]) == (200, str(START + timedelta(days=13_199)))


@pytest.mark.parametrize("count", [1234, 1234567890])
def test_one_over_64_kb_is_refused_and_not_cut_short(live_url, count):
    status, answer = get(live_url, 13_200, count)
    assert (status, answer["code"]) == (414, "url_too_long")
