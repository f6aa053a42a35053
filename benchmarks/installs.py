"""Copies of Skyslot to run: this one, and any commit of this repository."""

import io
import os
import shutil
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

import platformdirs

_REPOSITORY = Path(__file__).resolve().parents[1]
_INSTALL_LIMIT_S = 1800


@dataclass(frozen=True)
class Install:
    """`cache` is where it keeps its compiled kernels; None for the usual place."""

    name: str
    python: Path
    cache: Path | None = None

    def command(self, arguments: str) -> list[str]:
        return [str(self.python), "-P", "-m", "skyslot.app.cli.main", *arguments.split()]


OURS = Install("this tree", Path(sys.executable))


def install(commit: str) -> Install:
    """Install a commit with its own locked dependencies, unless an earlier run has done so."""
    name = _run("git", "rev-parse", "--verify", "--short=12", f"{commit}^{{commit}}").decode()
    name, version = name.strip(), "{}.{}".format(*sys.version_info)
    folder = platformdirs.user_cache_path("skyslot-benchmarks") / f"{name}-python{version}"
    python = folder / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not ((folder / "installed").exists() and python.exists()):
        print(f"Installing {name} in {folder}", file=sys.stderr)
        shutil.rmtree(folder, ignore_errors=True)
        zipfile.ZipFile(io.BytesIO(_run("git", "archive", "--format=zip", name))).extractall(folder)
        _run("uv", "sync", "--frozen", "--no-dev", "--python", sys.executable, folder=folder)
        (folder / "installed").touch()
    return Install(name[:7], python, folder / "cache")


def _run(*command: str, folder: Path = _REPOSITORY) -> bytes:
    environment = os.environ | {"UV_PROJECT_ENVIRONMENT": ".venv"}
    try:
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, timeout=_INSTALL_LIMIT_S
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        sys.exit(f"Cannot run {command[0]}: {error}")
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout
