"""Run the README's commands with the lowest version of each library that pyproject.toml declares."""

import os
import re
import subprocess
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXTRAS = {"formats": "h5py, nptdms"}  # those that users' files need, and the modules that they bring


def lowest_versions() -> list[str]:
    """Return each requirement, pinned to its lower bound."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    optional = [each for extra in EXTRAS for each in project["optional-dependencies"][extra]]
    return [each.replace(">=", "==") for each in project["dependencies"] + optional]


def main() -> None:
    """Install into a scratch environment, and run the commands there."""
    commands = "".join(re.findall(r"^```sh\n(.*?)^```", (ROOT / "README.md").read_text(), re.M | re.S))
    imports = f"python -c 'import python_calamine, skfem, {', '.join(EXTRAS.values())}'"
    with tempfile.TemporaryDirectory() as scratch:
        venv.create(f"{scratch}/venv", with_pip=True)
        environment = os.environ | {"PATH": f"{scratch}/venv/bin{os.pathsep}{os.environ['PATH']}"}
        install = [f"{scratch}/venv/bin/pip", "install", "--quiet", "--no-compile", str(ROOT), *lowest_versions()]
        subprocess.run(install, check=True)
        script = f"set -e -o pipefail\n{imports}\n{commands}"
        subprocess.run(["bash", "-c", script], cwd=scratch, env=environment, check=True)


if __name__ == "__main__":
    main()
