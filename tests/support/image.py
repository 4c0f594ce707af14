"""Build the Dockerfile, run it read-only as its own user, and get a forecast.

python -m tests.support.image [--engine docker|buildah] [--base FOLDER]
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.servers import free_port

_ROOT = Path(__file__).parents[2]
_DOCKERFILE = (_ROOT / "Dockerfile").read_text()
_IMAGE = "inflexion-check"
_CERTIFICATES = "/etc/ssl/certs/ca-certificates.crt"
# `buildah run` has no --read-only, and writes in /run. Only the command that follows sees this.
_READ_ONLY = """
mount --bind "$0" "$0"
mount -o remount,bind,ro "$0"
mount -t tmpfs -o mode=755 none "$0/run"
exec "$@"
"""


def run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout.strip()


def probe() -> list[str]:
    """buildah shares the host's network, so the server is moved to a free port on loopback."""
    port = str(free_port())
    text = _DOCKERFILE.replace("0.0.0.0", "127.0.0.1").replace("8000", port)
    health, start = re.findall(r"CMD (\[.+\])$", text, re.MULTILINE)
    code = Path(__file__).with_name("image_probe.py").read_text()
    return ["python", "-c", code, start, health, port]


def with_docker() -> str:
    run("docker", "build", "--tag", _IMAGE, _ROOT)
    confined = ["--read-only", "--tmpfs=/tmp", "--cap-drop=ALL", "--network=none"]
    return run("docker", "run", "--rm", *confined, _IMAGE, *probe())


def with_buildah(base: Path | None) -> str:
    """This needs root. The store is temporary, so a stand-in never passes for the real base."""
    os.environ["BUILDAH_ISOLATION"] = "chroot"
    with tempfile.TemporaryDirectory() as store:
        buildah = ["buildah", "--storage-driver=vfs", f"--root={store}/a", f"--runroot={store}/b"]
        if base:
            _stand_in(buildah, base)
        pull = ["--pull-never"] if base else []
        run(*buildah, "build", *pull, "--format=docker", "--tag", _IMAGE, _ROOT)
        container = run(*buildah, "from", "--pull-never", _IMAGE)
        root = Path(run(*buildah, "mount", container))
        for mount_point in ("etc/hosts", "etc/hostname", "etc/resolv.conf"):
            (root / mount_point).touch()
        read_only: list[str | Path] = ["unshare", "--mount", "sh", "-ec", _READ_ONLY, root]
        confined = ["--mount=type=tmpfs,destination=/tmp", "--cap-drop=ALL"]
        return run(*read_only, *buildah, "run", *confined, container, "--", *probe())


def _stand_in(buildah: list[str], base: Path) -> None:
    """Give a folder the base image's name, and this machine's trust in its package index."""
    (name,) = set(re.findall(r"^FROM (\S+)", _DOCKERFILE, re.MULTILINE))
    container = run(*buildah, "from", "scratch")
    run(*buildah, "copy", container, base, "/")
    run(*buildah, "copy", container, _CERTIFICATES, _CERTIFICATES)
    variables = ["--env=PATH=/usr/sbin:/usr/bin", f"--env=PIP_CERT={_CERTIFICATES}"]
    run(*buildah, "config", *variables, container)
    run(*buildah, "commit", "--rm", container, f"docker.io/library/{name}")


def _has_docker() -> bool:
    """The client may be installed without an engine."""
    if not shutil.which("docker"):
        return False
    return subprocess.run(["docker", "info"], capture_output=True).returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--engine", choices=["docker", "buildah"], help="default: docker if it runs"
    )
    parser.add_argument(
        "--base", type=Path, help="for buildah, a root file system in place of the base image"
    )
    asked = parser.parse_args()
    engine = asked.engine or ("docker" if not asked.base and _has_docker() else "buildah")
    if not shutil.which(engine):
        parser.error("It needs a running Docker, or buildah.")
    if engine == "docker" and asked.base:
        parser.error("--base works with buildah only.")
    print(with_docker() if engine == "docker" else with_buildah(asked.base))


if __name__ == "__main__":
    main()
