import re
from pathlib import Path

import pytest

from service.errors import InflexionError
from service.settings import Settings, read_settings, usable_cores


def test_settings_and_limits_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("INFLEXION_API_KEYS", " one, two ,")
    monkeypatch.setenv("INFLEXION_MAX_STEPS", "50")
    monkeypatch.setenv("INFLEXION_LOG_LEVEL", "WARNING")
    monkeypatch.setenv("INFLEXION_CORS_ORIGINS", "")
    settings = read_settings()
    assert [key.get_secret_value() for key in settings.api_keys] == ["one", "two"]
    assert (settings.max_steps, settings.log_level, settings.cors_origins) == (50, "warning", [])


@pytest.mark.parametrize(
    ("name", "value"),
    [("MAX_STEPS", "0"), ("MAX_BODY_BYTES", "64MB"), ("LOG_LEVEL", "loud"), ("API_KEYS", " , ")],
)
def test_a_faulty_variable_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"INFLEXION_{name}", value)
    with pytest.raises(InflexionError, match=f"^INFLEXION_{name}: "):
        read_settings()


def test_printed_settings_show_no_key():
    assert "s3cret" not in repr(Settings(api_keys="s3cret"))


@pytest.mark.parametrize(("given", "kept"), [("epi/", "/epi"), ("/a/b", "/a/b"), ("/", "")])
def test_a_root_path_has_one_slash_at_its_front(given, kept):
    assert Settings(root_path=given).root_path == kept


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 16),
        ({"cpu.max": "max 100000\n"}, 16),
        ({"cpu.max": "150000 100000\n"}, 2),
        ({"cpu.max": "6400000 100000\n"}, 16),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 16),
    ],
)
def test_a_containers_quota_bounds_the_cores(monkeypatch, tmp_path, files, cores):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(16), raising=False)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == cores


def test_the_docs_give_every_setting_with_its_default():
    page = (Path(__file__).parents[2] / "docs" / "deployment.md").read_text(encoding="utf-8")
    documented = dict(re.findall(r"^\| `INFLEXION_(\w+)` \| (\S+)", page, re.MULTILINE))
    assert set(documented) == {name.upper() for name in Settings.model_fields}
    for name, field in Settings.model_fields.items():
        if isinstance(field.default, int):
            assert documented[name.upper()] == str(field.default), name


def test_every_setting_is_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs" / "deployment.md").read_text(encoding="utf-8")
    names = (f"INFLEXION_{name.upper()}" for name in Settings.model_fields)
    assert [name for name in names if f"| `{name}` |" not in manual] == []
