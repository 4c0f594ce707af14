from pathlib import Path

from service.clean.findings import WARNINGS


def test_the_code_of_every_finding_is_explained():
    page = (Path(__file__).parents[2] / "docs/input.md").read_text(encoding="utf-8")
    assert {code for code, *_ in WARNINGS.values() if f"| `{code}` |" not in page} == set()
