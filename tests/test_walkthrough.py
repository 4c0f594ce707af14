"""Run the commands of docs/walkthrough.md in order, and look for what the page says they show."""

import re
import shlex
import shutil
from pathlib import Path

from typer.testing import CliRunner

from service import cli

DOCS = Path(__file__).parents[1] / "docs"


def test_each_step_works_and_shows_what_the_page_describes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")
    shutil.copy(DOCS / "data" / "hospitals.csv", tmp_path)
    page = (DOCS / "walkthrough.md").read_text("utf-8").replace("\\\n", "")
    shown = []
    for command in re.findall(r"^inflexion (.+)", page, re.MULTILINE):
        result = CliRunner().invoke(cli.app, shlex.split(command))
        assert result.exit_code == 0, result.output
        shown.append(" ".join(result.output.split()))
    read, _, places, place, scenario, backtest, _, calls, _ = shown

    assert "3 places" in read
    for column in ("Latest", "Change", "Trend", "Risk", "If so, when", "At this pace"):
        assert column in places
        assert column in page
    assert places.index("Country") < places.index("Aldermere") < places.index("Brackwold")
    assert "capacity of 450" in place
    assert "If transmission is 30% lower" in scenario
    assert "repeating the latest reports" in backtest
    assert "silent" in calls
    assert "<title>Hospital beds" in Path("briefing.html").read_text("utf-8")
    assert "pertussis" in Path("bulletin.html").read_text("utf-8")
