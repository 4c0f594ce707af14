"""Checks of the package's two names, for a checkout and for each way to install it."""

import re
import subprocess
import sys

# Its arguments are the two names, in the order in which they are first imported.
SAME_OBJECTS = """
import importlib, importlib.util, pickle, sys

for module in ("", ".client", ".app", ".core.calendar"):
    first, second = (importlib.import_module(name + module) for name in sys.argv[1:])
    assert first is second, module
    assert first.__spec__.name == first.__name__
for name in sys.argv[1:]:
    assert importlib.util.find_spec(name + ".absent") is None

import inflexion, service.client
from inflexion.client import Client

assert service.client.Client is Client and service.forecast is inflexion.forecast
assert pickle.loads(b"cservice.errors\\nInflexionError\\n.") is inflexion.InflexionError
"""

_PROGRAM = """\
import NAME
from NAME.app import create_app
from NAME.client import Client

phase: str = NAME.forecast("cases.csv", horizon=14)["phase"]
NAME.forecast("cases.csv", horizen=14)
Client().forecast("cases.csv")["phaze"]
create_app("settings")
"""


def assert_types_are_seen(folder, python, environment):
    """mypy finds the three mistakes in a user's program, under either name, and nothing else."""
    for name in ("inflexion", "service"):
        (folder / f"uses_{name}.py").write_text(_PROGRAM.replace("NAME", name))
    programs = ["uses_inflexion.py", "uses_service.py"]
    command = [sys.executable, "-m", "mypy", "--strict", f"--python-executable={python}", *programs]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    faults = re.findall(r"^(\S+:\d+): error", done.stdout, re.MULTILINE)
    expected = [f"{program}:{line}" for program in programs for line in (6, 7, 8)]
    assert sorted(faults) == expected, done.stdout + done.stderr
