import csv
import io
import json
import socket
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path
from typing import get_args

import openpyxl
import pytest
from rich.text import Text

import service
from service import examples
from service.read import FileOptions
from service.schemas.interval import Preset
from service.schemas.presentation import Presentation
from service.sdk.reading import REQUESTS
from service.terminal import options
from service.terminal.chart import chart
from service.terminal.wording import in_flags
from tests.support.servers import free_port, running_server
from tests.terminal.running import (
    COUNTS,
    DAYS,
    EXAMPLE,
    REQUEST,
    Terminal,
    words,
    write_json,
    write_table,
)

ODD_NAMES = ["=1+1", "<b>", "[red]x[/blue]", ":smile:", "a\x1b[2Jb\x9b2J\x07\u202e"]


def test_help_and_version_do_not_load_numpy():
    script = """
import sys
from service import cli
for arguments in ([], ["--help"], ["forecast", "-h"], ["sir", "-h"], ["--version"]):
    assert cli.run(arguments) == 0
assert "numpy" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert "--cumulative-deaths" in done.stdout
    assert done.stdout.endswith(f"inflexion {service.__version__}\n")


@pytest.mark.parametrize(
    ("route", "panels"),
    [
        ("batch", options.FORECAST),
        ("backtest", options.BACKTEST),
        *((route, {"": own}) for route, own in options.PAPERS.items()),
    ],
)
def test_the_options_are_those_of_the_query_and_are_documented(route, panels):
    names = [option.name for own in (*panels.values(), options.FILE) for option in own]
    query = options.as_query(dict.fromkeys(names, True))
    fields = {*REQUESTS[route].model_fields, *FileOptions.model_fields}
    fields |= {"reading", "save_reading", "no_questions"}
    fields |= set(Presentation.model_fields if route == "batch" else ())
    assert dict(query).keys() == fields - {"series", "locations"}
    page = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")
    assert [name for name in names if f"`{options.flag_for(name)}" not in page] == []


def test_the_help_lists_every_preset():
    assert options.PRESETS.split(", ") == list(get_args(Preset))


def test_the_report_has_the_summary_a_chart_and_the_warnings(inflexion):
    expected = service.forecast("one.csv")
    status, out, err = inflexion("forecast one.csv")
    assert (status, err) == (0, "")
    assert out.startswith("North: new cases a day, as of 5 April 2003\n")
    assert expected["summary"] in words(out)
    assert in_flags(expected["warnings"][0]) in words(out)
    assert "██" in out
    assert "\x1b" not in out
    assert " \n" not in out


@pytest.mark.parametrize("format", ["json", "csv", "summary", "hubverse", "svg", "html"])
def test_one_place_is_written_as_the_server_writes_it(inflexion, client, format):
    served = client.post(f"/v1/forecast?format={format}", content=Path("one.csv").read_bytes())
    status, out, err = inflexion(f"forecast one.csv --format {format}")
    assert (status, out.rstrip()) == (0, served.text.rstrip())
    assert err.startswith("warning: ") == (format != "json")


@pytest.mark.parametrize("format", ["json", "ndjson", "csv", "summary", "hubverse", "html"])
def test_many_places_are_written_as_the_server_writes_them(inflexion, client, format):
    served = client.post(f"/v1/batch?format={format}", content=Path("many.csv").read_bytes())
    status, out, _ = inflexion(f"forecast many.csv --format {format}")
    assert (status, out.rstrip()) == (0, served.text.rstrip())


def test_an_example_a_request_and_standard_input_agree(inflexion, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(json.dumps(REQUEST).encode())))
    for source in (f"--example {EXAMPLE}", "request.json", "-"):
        assert json.loads(inflexion(f"forecast {source} -f json").out) == service.forecast(
            **REQUEST
        )


def test_an_option_replaces_the_requests_own(inflexion):
    out = inflexion("forecast request.json -f json --as_of 2003-04-01 --quantiles 0.1,0.9").out
    changed = REQUEST | {"as_of": "2003-04-01", "quantiles": [0.1, 0.9]}
    assert json.loads(out) == service.forecast(**changed)


def test_a_workbook_is_read_with_the_options_for_files(inflexion):
    book = openpyxl.Workbook()
    book.active.append(["when", "sex", "beds"])
    for day, count in zip(DAYS, COUNTS, strict=True):
        book.active.append([day, "f", count])
        book.active.append([day, "m", 1])
    book.save("beds.xlsx")
    out = inflexion("forecast beds.xlsx -f json --active beds --where sex:f --no-repair").out
    assert json.loads(out) == service.forecast(
        {"dates": DAYS, "active": COUNTS}, repair=False, label="patients in hospital"
    )


@pytest.mark.parametrize(("first", "spelling"), [("day", "%d/%m/%Y"), ("month", "%m/%d/%Y")])
def test_the_order_of_day_and_month_can_be_set(inflexion, first, spelling):
    rows = [f"{date(2020, 1, day):{spelling}},{day * 100}\n" for day in range(1, 13)]
    Path("dates.csv").write_text("date,active\n" + "".join(rows))
    out = inflexion(f"forecast dates.csv -f json --{first}-first").out
    assert json.loads(out)["as_of"] == "2020-01-12"
    assert "assumed_date_order" not in out


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("a.JSON", "{"),
        ("a.csv", "location,"),
        ("a.svg", "<"),
        ("a.txt", "North:"),
        ("a.html", "<!"),
    ],
)
def test_the_ending_of_the_output_sets_the_format(inflexion, name, start):
    assert inflexion(f"forecast one.csv -o {name}")[:2] == (0, "")
    assert Path(name).read_text(encoding="utf-8").startswith(start)


@pytest.mark.parametrize("file", ["one.csv", "many.csv"])
def test_a_refusal_leaves_an_old_output_whole(inflexion, file):
    Path("old.csv").write_text("yesterday")
    assert inflexion(f"forecast {file} --horizon 9999 -o old.csv").status == 1
    assert Path("old.csv").read_text() == "yesterday"


def test_many_places_get_a_row_each(inflexion):
    status, out, err = inflexion("forecast many.csv")
    latest = f"{service.forecast('one.csv')['latest']['value']:.0f}"
    assert (status, err) == (0, "")
    assert [line.split()[:2] for line in out.splitlines()[1:3]] == [
        ["North", latest],
        ["South", latest],
    ]


@pytest.mark.slow
def test_a_large_batch_runs_from_the_real_command():
    places = [f"P{number}" for number in range(400)]  # enough for other processes to start
    write_table("large.csv", places)
    done = subprocess.run(
        [sys.executable, "-m", "service", "forecast", "-", "--detail", "brief"],
        input=Path("large.csv").read_text(),
        capture_output=True,
        encoding="utf-8",
        cwd=Path(__file__).parents[2],
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert [line.split()[0] for line in done.stdout.splitlines()[1:401]] == places


@pytest.mark.parametrize("format", ["text", "json", "csv", "hubverse"])
def test_a_failed_place_is_named_and_the_others_are_written(inflexion, format):
    status, out, err = inflexion(f"forecast mixed.json -f {format}")
    assert status == 3
    assert "Hong Kong" in out
    assert ("Nowhere" in out) == (format != "hubverse")
    assert err.startswith("error: Nowhere: ")
    assert err.count("\n") == 1


def test_the_hub_target_is_named(inflexion):
    out = inflexion("forecast many.csv -f hubverse --hub-target", "wk inc flu hosp").out
    assert {row["target"] for row in csv.DictReader(out.splitlines())} == {"wk inc flu hosp"}


def test_a_progress_bar_is_shown_on_a_terminal(inflexion, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    assert len(inflexion("forecast many.csv -f ndjson").out.splitlines()) == 2
    assert "2/2" in terminal.shown()


@pytest.mark.parametrize("name", ODD_NAMES, ids=ascii)
def test_a_places_name_stays_harmless_text(inflexion, name):
    series = REQUEST["series"] | {"location": name}
    write_json("odd.json", {"series": series})
    write_json("odd_many.json", {"locations": [series, {"location": name}]})
    many = inflexion("forecast odd_many.json")
    texts = [
        inflexion(f"{command} odd.json").out for command in ("forecast", "backtest --every 60")
    ]
    for text in (*texts, many.out, many.err):
        assert "".join(char if char.isprintable() else " " for char in name).strip() in text
        assert text.replace("\n", "").isprintable()
    as_json = inflexion("forecast odd.json -f json").out
    assert json.loads(as_json)["location"] == name
    assert not {"\x1b", "\x9b", "\x07"} & set(as_json)


def test_a_narrow_terminal_without_unicode_gets_an_ascii_chart(inflexion, monkeypatch):
    monkeypatch.setattr(sys, "stdout", terminal := Terminal("ascii"))
    monkeypatch.setenv("COLUMNS", "50")
    write_table("accent.csv", ["São Tomé"])
    assert inflexion("forecast accent.csv").status == 0
    shown = Text.from_ansi(terminal.shown()).plain
    assert shown.startswith("S?o Tom?")
    assert "###" in shown
    assert max(map(len, shown.splitlines())) <= 50


def test_the_chart_is_drawn_to_scale():
    forecast = {
        "step": "week",
        "capacity": None,
        "as_of": "2020-01-11",
        "observed": [{"date": "2020-01-04", "used": 25}, {"date": "2020-01-11", "used": 50}],
        "forecast": [{"date": "2020-01-18", "lower_80": 40, "median": 75, "upper_80": 100}],
    }
    assert chart(forecast, 35).plain.splitlines()[:12] == [
        "100 ┤                    ░░░░░░░░░░",
        "    │                    ░░░░░░░░░░",
        "    │                    ••••••••••",
        "    │                    ░░░░░░░░░░",
        "    │                    ░░░░░░░░░░",
        " 50 ┤          ██████████░░░░░░░░░░",
        "    │          ██████████          ",
        "    │▄▄▄▄▄▄▄▄▄▄██████████          ",
        "    │████████████████████          ",
        "    │████████████████████          ",
        "  0 └───────────────────┬──────────",
        "     4 Jan           11 Jan  18 Jan",
    ]


@pytest.mark.parametrize(
    ("values", "horizon"),
    [([0] * 30, 28), ([1e14] * 30, 1), ([0.0001 * day for day in range(400)], 730)],
    ids=["zeros", "huge", "tiny and long"],
)
def test_an_extreme_series_is_reported_within_the_width(inflexion, values, horizon):
    write_json("extreme.json", {"series": {"start": "2020-01-01", "new_cases": values}})
    status, out, _ = inflexion(f"forecast extreme.json --horizon {horizon}")
    assert status == 0
    assert max(map(len, out.splitlines())) <= 88


def test_a_backtest_replays_the_whole_of_an_example(inflexion):
    whole = service.backtest(**REQUEST | {"as_of": None}, every=30)
    assert json.loads(inflexion(f"backtest --example {EXAMPLE} --every 30 -f json").out) == whole
    out = words(inflexion(f"backtest --example {EXAMPLE} --every 30").out)
    assert f"(auto) {whole['scores']['auto']['wis']:.3f}" in out
    assert whole["origins"][-1]["as_of"] in out


def test_a_backtest_shows_its_verdict_statements_signals_and_alerts(inflexion):
    series = examples.request("synthetic-hospital")["series"]
    cases = [*series["active"][7:], *[None] * 7]
    write_json("beds.json", {"series": series | {"signals": {"cases": cases}}})
    command = "backtest beds.json --every 14"
    answer = json.loads(inflexion(f"{command} --alerts -f json").out)
    out, first = words(inflexion(command).out), answer["statements"][0]
    assert answer["summary"] in out
    assert f"{answer['alerts']['dates_judged']} dates" in out
    assert f"{first['description'][1:]} {first['count']} of {first['out_of']}" in out
    assert f"without them {answer['signals']['wis_without']:.3f}" in out


@pytest.mark.parametrize(
    "command",
    [
        "forecast one.csv",
        "forecast one.csv -f json --as-of 2003-04-01 --generation-interval ebola",
        "forecast request.json -f csv --quantiles 0.3",
        "forecast many.csv -f json",
        "alerts round.json --since 2025-02-08",
        "forecast one.csv --scenario 0.7 --scenario-from 2003-04-09",
        "forecast mixed.json -f hubverse",
        "forecast many.csv --horizon 9999",
        "backtest one.csv --every 20 -f json",
        "backtest mixed.json --every 40",
        "backtest many.csv --every 20 -f json",
        "forecast many.csv --sum-as Both --capacity 60",
        "forecast faulty.csv --sum-as Both -f json",
        "rt one.csv -f json",
        "rt many.csv",
        'sir --start 2020-01-01 --active 9 --population 1e5 --rt [{"from":"2020-01-01","value":2}]',
        "generation-interval mpox",
    ],
)
def test_a_server_gives_the_same_output(inflexion, live_url, command):
    assert inflexion(f"{command} --url {live_url}") == inflexion(command)


def test_a_nowcast_stands_beside_what_was_reported_here_and_on_a_server(inflexion, live_url):
    rows = [
        f"{day},{day + timedelta(delay)},10"
        for day in DAYS
        for delay in range(3)
        if day + timedelta(delay) <= DAYS[-1]
    ]
    Path("late.csv").write_text("\n".join(["date,reported_on,new_cases", *rows]))
    outcome = inflexion("forecast late.csv")
    [last] = [line.split() for line in outcome.out.splitlines() if line.startswith("5 Apr 2003")]
    # Each day ends at 30, and a third of the last one is known.
    assert (int(last[3]), int(last[4])) == (10, pytest.approx(30, abs=5))
    assert inflexion(f"forecast late.csv --url {live_url}") == outcome


@pytest.mark.slow
def test_a_key_is_sent_from_the_option_or_the_environment(inflexion, monkeypatch):
    with running_server(api_keys="secret") as server:
        monkeypatch.setenv("INFLEXION_URL", server.url)
        refused = inflexion("forecast one.csv --api-key wrong")
        assert inflexion("forecast one.csv --api-key secret").status == 0
        monkeypatch.setenv("INFLEXION_API_KEY", "secret")
        assert inflexion("forecast many.csv").status == 0
    assert refused.status == 1
    assert "INFLEXION_API_KEY" in refused.err


@pytest.mark.parametrize(
    ("command", "status", "said"),
    [
        ("forecast", 2, EXAMPLE),
        ("forecast --example nope", 2, EXAMPLE),
        (f"forecast one.csv --example {EXAMPLE}", 2, "Give a FILE, or --example"),
        ("forcast", 2, "'forecast'"),
        ("forecast one.csv --horizn 3", 2, "--horizon"),
        ("forecast one.csv -f xml", 2, "'hubverse'"),
        ("forecast one.csv --hub-target flu", 2, "--format hubverse"),
        ("forecast one.csv -o ./one.csv", 2, "overwrite"),
        ("serve --workers 0", 2, "--workers"),
        ("forecast absent.csv", 1, "Cannot read absent.csv"),
        ("forecast empty.csv", 1, "nothing in empty.csv"),
        ("forecast commented.json", 1, "JSON is broken at line 1"),
        ("forecast one.csv -o absent/a.csv", 1, "Cannot write absent"),
        ("forecast one.csv --scenario 0.7 --delay-days 400", 1, "--delay-days: "),
        ("forecast one.csv --delay-days 4", 1, "--scenario: It is required"),
        ("forecast one.csv --season-weeks winter", 1, "--season-weeks: "),
        ("forecast round.json --group pox", 1, "Try: --group measles"),
        ("forecast request.json --save-reading r.json", 1, "--save-reading: Only a table"),
        ("forecast one.csv --save-reading one.csv", 1, "overwrite"),
        ("forecast one.csv --reading absent.json", 1, "Cannot read absent.json"),
        ("forecast one.csv --as-of soon", 1, "--as-of: "),
        ("forecast one.csv --day-first --month-first", 1, "--day-first: "),
        ("forecast many.csv --location Nort", 1, "Did you mean 'North'?"),
        ("forecast many.csv -f svg", 1, "--location: "),
        ("forecast one.csv --url nowhere", 1, "--url: "),
        ("forecast one.csv -o report.pdf", 1, "Cannot write a '.pdf' file"),
        ("backtest one.csv -o scores.xlsx", 1, "one of .json, .txt, or set --format"),
        ("forecast request.json --sum-as All", 1, "--sum-as: It needs several places"),
        ("forecast mixed.json --location Hong", 1, "Try: --location 'Hong Kong'"),
        ("rt many.csv", 1, "--location: "),
        ("rt mixed.json", 1, "--location: "),
        ("ebt", 2, "Give a FILE"),
        ("sir one.csv", 1, "--population: It is required."),
        ("generation-interval flu", 1, "influenza"),
    ],
)
def test_an_error_is_one_line_that_says_what_to_change(inflexion, command, status, said):
    Path("empty.csv").touch()
    Path("commented.json").write_text("// for Monday\n{}")
    outcome = inflexion(command)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (status, "", 1)
    assert outcome.err.startswith("error: ")
    assert said in outcome.err


def test_a_file_over_the_limit_names_the_setting(inflexion, monkeypatch):
    monkeypatch.setenv("INFLEXION_MAX_BODY_BYTES", "100")
    assert "INFLEXION_MAX_BODY_BYTES" in inflexion("forecast request.json").err


@pytest.mark.parametrize("command", ["serve --port 0", "forecast one.csv"])
def test_a_bad_setting_is_one_line(inflexion, monkeypatch, command):
    monkeypatch.setenv("INFLEXION_MAX_STEPS", "-1")
    status, out, err = inflexion(command)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert err.startswith("error: INFLEXION_MAX_STEPS: ")


def test_a_port_in_use_is_one_line(inflexion):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, _, err = inflexion(f"serve --port {port}")
    assert (status, err.count("\n")) == (1, 1)
    assert f"127.0.0.1:{port}" in err
    assert "--port" in err


def test_serve_listens_on_loopback_by_default_and_says_where(inflexion, monkeypatch):
    started = []
    monkeypatch.setattr("service.http.process.serve", lambda *address: started.append(address))
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    port = free_port()
    assert inflexion(f"serve --port {port}").status == 0
    assert started == [("127.0.0.1", port, 1)]
    assert f"http://127.0.0.1:{port}/docs" in terminal.shown()
