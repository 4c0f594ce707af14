"""Each way to install the project, in a new environment outside the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from service import examples
from tests.deploy.names import SAME_OBJECTS, assert_types_are_seen
from tests.http.calls import REQUEST, SERIES, client_of, long_batch, pool_of
from tests.http.waiting import all_ended, eventually
from tests.support.servers import free_port, running

ROOT = Path(__file__).parents[2]
# Without what would lead Python, or an inner make, back to this checkout.
CLEAN = {
    name: value
    for name, value in os.environ.items()
    if not name.startswith(("PYTHONPATH", "VIRTUAL_ENV", "INFLEXION_", "MAKE", "VENV"))
} | {"PIP_COMPILE": "false"}  # Few of the libraries' modules are ever imported.
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout"),
]


def run(*command, cwd, env=CLEAN):
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def clone(tmp_path):
    """Clone the last commit."""
    run("git", "clone", "--quiet", ROOT, "clone", cwd=tmp_path)
    return tmp_path / "clone"


def install(requirement, folder):
    run(sys.executable, "-m", "venv", "new", cwd=folder)
    pins = ROOT / "requirements.txt"
    run("new/bin/pip", "install", "--constraint", pins, requirement, cwd=folder)


def assert_installs_and_forecasts(requirement, folder):
    install(requirement, folder)
    for example in examples.entries():
        command = ["new/bin/inflexion", "forecast", "--example", example["name"], "--format=json"]
        assert '"median"' in run(*command, cwd=folder)
    bulletin = ["alerts", "--example=synthetic-surveillance", "--format=html"]
    assert "pertussis" in run("new/bin/inflexion", *bulletin, cwd=folder)  # It needs templates.
    for names in (("inflexion", "service"), ("service", "inflexion")):
        run("new/bin/python", "-c", SAME_OBJECTS, *names, cwd=folder)
        assert "inflexion" in run("new/bin/python", "-m", names[0], "--version", cwd=folder)
    assert_works_beside_a_users_service_module(folder / "new/bin", folder / "project")


def assert_works_beside_a_users_service_module(programs, project):
    project.mkdir()
    (project / "service.py").write_text("open('imported', 'w').close()")
    with xlsxwriter.Workbook(project / "cases.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_column("A1", ["date", *(f"2024-01-{day:02}" for day in range(1, 29))])
        sheet.write_column("B1", ["new_cases", *SERIES["new_cases"][:28]])
    beside = {"cwd": project, "env": CLEAN | {"PYTHONPATH": str(project)}}
    script = "import inflexion.client; print(inflexion.forecast('cases.xlsx')['as_of'])"
    assert run(programs / "python", "-c", script, **beside) == "2024-01-28\n"

    port = free_port()
    beside["env"] |= {"INFLEXION_BATCH_PROCESSES": "2"}
    command = [programs / "inflexion", "serve", f"--port={port}", "--workers=2"]
    with running(command, port, **beside) as server, long_batch(server, count=1000) as lines:
        pools = [pool_of(server) for line in lines if json.loads(line)["forecast"]]
        assert len(pools) == 1000
        assert any(pools)
        assert '"warning"' not in server.log.read_text()
    assert not (project / "imported").exists()


def test_a_wheel_holds_the_whole_package_and_forecasts_the_examples(clone, tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", clone, cwd=tmp_path)
    (wheel,) = tmp_path.glob("inflexion-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    code = run("git", "ls-files", cwd=clone / "service").splitlines()
    alias = run("git", "ls-files", cwd=clone / "deploy" / "wheel").splitlines()
    assert packed == {*(f"inflexion/{name}" for name in code), *alias}
    shutil.rmtree(clone)
    assert_installs_and_forecasts(wheel, tmp_path)
    assert_types_are_seen(tmp_path, tmp_path / "new/bin/python", CLEAN)


def test_a_git_url_installs_and_forecasts(tmp_path):
    """It builds the same wheel, which the test above checks in full."""
    install(f"git+{ROOT.as_uri()}", tmp_path)
    command = ["new/bin/inflexion", "forecast", "--example=synthetic-hospital", "--format=json"]
    assert '"median"' in run(*command, cwd=tmp_path)


def test_make_run_starts_the_service_and_prints_a_request_that_works(clone):
    port = free_port()
    command = ["make", "run", f"PORT={port}", f"PYTHON={sys.executable}"]
    with running(command, port, cwd=clone, env=CLEAN) as server:
        request = re.search(r"curl .*", server.log.read_text())[0]
        answer = run("sh", "-c", request, cwd=clone, env=CLEAN | {"no_proxy": "127.0.0.1"})
        assert json.loads(answer)["forecast"]
        family = server.processes()
    eventually(lambda: all_ended(family))
    python = clone / ".venv/bin/python"
    run(python, "-c", SAME_OBJECTS, "inflexion", "service", cwd=clone.parent)
    assert_types_are_seen(clone.parent, python, CLEAN)


def test_the_dockerfiles_commands_install_start_and_report_health(clone, tmp_path):
    """The commands run in a folder and on loopback, so that no container engine is needed."""
    port, prefix, source = free_port(), tmp_path / "opt", tmp_path / "source"
    text = (clone / "Dockerfile").read_text().replace("\\\n", "")
    text = text.replace("0.0.0.0", "127.0.0.1").replace("8000", str(port))
    text = text.replace("/opt/inflexion", str(prefix)).replace(
        "RUN python", f"RUN {sys.executable}"
    )
    in_context = re.findall(r"^!(.+)$", (clone / ".dockerignore").read_text(), re.MULTILINE)
    source.mkdir()
    for instruction, rest in re.findall(r"^(COPY|RUN) (?!--from)(.+)$", text, re.MULTILINE):
        if instruction == "RUN":
            run("sh", "-c", rest, cwd=source)
        else:
            *names, target = rest.split()
            assert set(names) <= set(in_context)
            (source / target).parent.mkdir(exist_ok=True)
            run("cp", "-R", *(clone / name for name in names), target, cwd=source)
    shutil.rmtree(source)
    shutil.rmtree(clone)

    health, start = map(json.loads, re.findall(r"CMD (\[.+\])$", text, re.MULTILINE))
    in_image = {"cwd": tmp_path, "env": {"PATH": str(prefix / "bin")}}
    with running(start, port, **in_image) as server, client_of(server) as client:
        run(*health, **in_image)
        assert client.post("/v1/forecast", json=REQUEST).status_code == 200
        assert client.post("/v1/forecast?format=html", json=REQUEST).status_code == 200
        assert client.get("/").status_code == client.get("/docs").status_code == 200
    assert server.process.returncode == 0
    assert subprocess.run(health, capture_output=True, **in_image).returncode == 1
