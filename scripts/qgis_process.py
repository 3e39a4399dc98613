"""The real `qgis_process`, with the plugin's zip installed in a throwaway profile."""

import json
import os
import shutil
import subprocess
import zipfile
from pathlib import Path
from typing import Any


def find_program() -> str | None:
    # Debian 12's wrapper passes an option that its own program refuses.
    return shutil.which("qgis_process.bin") or shutil.which("qgis_process")


class QgisProcess:
    def __init__(self, folder: Path, plugin_zip: Path, engine_python: Path) -> None:
        program = find_program()
        if program is None:
            raise FileNotFoundError("qgis_process is not installed: run `make qgis`.")
        self._program = program
        with zipfile.ZipFile(plugin_zip) as archive:
            archive.extractall(folder / "plugins")
        (folder / "runtime").mkdir(mode=0o700, exist_ok=True)
        self.environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith("PYTHON")},
            # QGIS finds its Python's libraries from the first python3 on the path.
            "PATH": os.pathsep.join([str(Path(program).parent), os.environ["PATH"]]),
            "QT_QPA_PLATFORM": "offscreen",
            "XDG_RUNTIME_DIR": str(folder / "runtime"),
            "QGIS_CUSTOM_CONFIG_PATH": str(folder / "profile"),
            "QGIS_PLUGINPATH": str(folder / "plugins"),
            "SEISGIS_PYTHON": str(engine_python),
        }
        self.call("plugins", "enable", "seisgis")

    def command(self, *arguments: str) -> list[str]:
        return [self._program, *arguments]

    def call(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            self.command(*arguments),
            env=self.environment,
            capture_output=True,
            text=True,
            check=False,
        )

    def run(self, tool: str, **parameters: Any) -> dict[str, Any]:
        """Run a tool and return its results. Raises `RuntimeError` with what QGIS printed."""
        done = self.call("--json", *self.run_arguments(tool, **parameters))
        if done.returncode:
            raise RuntimeError(done.stderr + done.stdout)
        return dict(json.loads(done.stdout[done.stdout.index("{") :])["results"])

    def run_script(self, script: Path, *arguments: object) -> str:
        """Run a script on QGIS's own Python, which can import the plugin, and return its output."""
        environment = {**self.environment, "PYTHONPATH": self.environment["QGIS_PLUGINPATH"]}
        command = ["python3", str(script), *map(str, arguments)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(done.stderr)
        return done.stdout

    @staticmethod
    def run_arguments(tool: str, **parameters: Any) -> list[str]:
        pairs = [
            f"{name.upper()}={item}"
            for name, value in parameters.items()
            for item in (value if isinstance(value, list) else [value])
        ]
        return ["run", tool if tool.endswith(".model3") else f"seisgis:{tool}", "--", *pairs]
