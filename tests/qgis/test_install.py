"""Installing the engine, from wheels that the tests make. Nothing here reaches a network."""

import importlib
import os
import shutil
import socket
import sys
import threading
import time
import zipfile
from pathlib import Path
from types import SimpleNamespace

import build_zip
import pytest
import tomllib
from qgis.core import QgsApplication, QgsProcessingException, QgsSettings

PYTHON = os.path.realpath(sys.executable)
ENGINE = build_zip.ROOT / ".venv" / "bin" / "python"


@pytest.fixture
def code(plugin):
    """The plugin's modules, which can be imported only once it is unpacked."""
    parts = ("build", "candidates", "child", "lock", "proxy", "virtual", "warm_up")
    names = ["engine", "environment", *(f"install.{name}" for name in parts)]
    return SimpleNamespace(
        **{
            name.split(".")[-1]: importlib.import_module(f"seisgis.processing_provider.{name}")
            for name in names
        }
    )


def wheel(name, version="1"):
    Path("wheels").mkdir(exist_ok=True)
    info = f"{name}-{version}.dist-info"
    with zipfile.ZipFile(f"wheels/{name}-{version}-py3-none-any.whl", "w") as archive:
        archive.writestr(f"{name}.py", "")
        archive.writestr(
            f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}"
        )
        archive.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        archive.writestr(f"{info}/RECORD", "")


def script(path, text=""):
    path = Path(path).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def altered_python(path, change):
    """The real Python, with something changed before it runs the probe: -I -X utf8 -c PROBE."""
    return script(path, f'exec "{PYTHON}" -I -c "import os, sys; {change}\n$5"')


def wait_until(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        QgsApplication.processEvents()
        time.sleep(0.01)


def is_running(pid):
    status = Path(f"/proc/{pid}/stat")
    return status.exists() and status.read_text().rpartition(")")[2].split()[0] != "Z"


@pytest.fixture
def site(code, tmp_path, monkeypatch):
    """An empty profile, one tiny requirement, a pip with no index, and no check of the result."""
    site = SimpleNamespace(root=tmp_path / "my профиль" / "seisgis", needs=["tiny>=1"], checked=[])
    site.folders = lambda: sorted(site.root.glob("engine-*"))
    site.pythons = [Path(PYTHON)]
    for name in list(os.environ):
        if name.startswith("PIP_") or name.lower().endswith("_proxy") or name == "SEISGIS_PYTHON":
            monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path / "wheels"))
    monkeypatch.setattr(code.environment, "root", lambda: site.root)
    monkeypatch.setattr(code.environment, "requirements", lambda: list(site.needs))
    monkeypatch.setattr(code.build, "warm_up", lambda target, *_: site.checked.append(target))
    monkeypatch.setattr(
        code.build, "candidates", lambda _: list(map(code.candidates.Candidate, site.pythons))
    )
    wheel("tiny")
    return site


@pytest.fixture
def quick(site, code, monkeypatch):
    """Lend new environments pip's own wheel, which saves the seconds that ensurepip takes."""
    import ensurepip

    places = [Path("/usr/share/python-wheels"), Path(ensurepip.__file__).with_name("_bundled")]
    pip = next(found for place in places for found in place.glob("pip-*.whl"))
    step = code.virtual._step

    def lend(python, arguments, feedback):
        if "ensurepip" not in arguments:
            return step(python, arguments, feedback)
        libraries = next(python.program.parents[1].glob("lib/*/site-packages"))
        return (libraries / "pip.pth").write_text(str(unpacked(pip)))

    monkeypatch.setattr(code.virtual, "_step", lend)


_UNPACKED = {}


def unpacked(archive):
    if archive not in _UNPACKED:
        _UNPACKED[archive] = Path("pip").absolute()
        shutil.unpack_archive(archive, _UNPACKED[archive], "zip")
    return _UNPACKED[archive]


@pytest.fixture
def earlier(site, code):
    """The environment of an earlier install. Its Python is the project's real engine."""
    folder = site.root / "engine-earlier"
    python = script(folder / "bin" / "python", f'exec "{ENGINE}" "$@"')
    landmark = script("base/os.py")
    made = code.environment.Environment(folder, ["tiny>=1"], str(python), str(landmark), "")
    made.save()
    made.make_current()
    return made


@pytest.fixture
def stuck(site):
    """Make the only Python one that hangs, with a child. Returns the file of the child's id."""
    pid = Path("pid").absolute()
    site.pythons = [
        script("stuck/python3", f"sleep 60 & echo $! > {pid}.new; mv {pid}.new {pid}; wait")
    ]
    return pid


@pytest.fixture
def closed_port():
    with socket.socket() as held:  # Bound but not listening, so that nothing else can take it.
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def qgis_proxy(closed_port):
    values = {
        "proxyEnabled": True,
        "proxyType": "HttpProxy",
        "proxyHost": "127.0.0.1",
        "proxyPort": closed_port,
        "proxyUser": "ann",
        "proxyPassword": "p@ss",
    }
    for name, value in values.items():
        QgsSettings().setValue(f"proxy/{name}", value)
    yield f"http://ann:p%40ss@127.0.0.1:{closed_port}"
    QgsSettings().remove("proxy")


def test_the_requirements_are_those_of_the_project(code):
    project = tomllib.loads((build_zip.ROOT / "pyproject.toml").read_text("utf-8"))
    assert code.environment.requirements() == project["project"]["dependencies"]


def test_an_install_passes_over_bad_pythons_and_keeps_to_its_folder(
    run, site, code, log, monkeypatch, tmp_path
):
    no_venv = script("b/python3", f'[ "$5" = venv ] && exit 1; exec "{PYTHON}" "$@"')
    site.pythons = [script("a/python3", "exit 1"), no_venv, Path(PYTHON)]
    away = tmp_path / "away"
    Path("pip.conf").write_text(
        f"[global]\ntarget={away}\nroot={away}\n"
        f"[install]\nuser=true\nfind-links={tmp_path / 'wheels'}"
    )
    monkeypatch.delenv("PIP_FIND_LINKS")
    monkeypatch.setenv("PIP_PREFIX", str(away))
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    monkeypatch.setenv("PYTHONHOME", "/nowhere")
    script(site.root / "engine-interrupted" / "bin" / "python")
    assert "no engine yet" in code.engine.problem()

    python = run("install_engine")["INTERPRETER"]

    (folder,) = site.folders()
    assert python == code.engine.interpreter() == str(folder / "bin" / "python")
    assert list(folder.glob("lib/*/site-packages/tiny.py"))
    assert not away.exists()
    assert code.engine.problem() is None
    assert [each.folder for each in site.checked] == [folder]
    assert log.fractions == sorted(log.fractions)
    assert log.fractions[-1] == 100


def test_an_upgrade_is_noticed_and_replaces_the_engine(
    run, site, code, earlier, quick, monkeypatch
):
    site.needs.append("extra")
    assert "out of date" in code.engine.problem()
    wheel("extra")
    Path("wheels").rename("my wheels")
    monkeypatch.delenv("PIP_FIND_LINKS")
    run("install_engine", wheels="my wheels")
    (folder,) = site.folders()
    assert list(folder.glob("lib/*/site-packages/extra.py"))
    assert code.engine.problem() is None


def test_a_failed_upgrade_leaves_an_engine_that_runs_and_warns(run, site, earlier, quick, log):
    site.needs.append("absent>=2")
    with pytest.raises(QgsProcessingException, match=r"wheels has no wheel of absent>=2"):
        run("install_engine", wheels="wheels")
    assert site.folders() == [earlier.folder]
    assert Path(run("synthetic_gravity", output="a.tif")["OUTPUT"]).exists()
    assert "out of date" in log.warnings[0]


def test_an_engine_that_fails_its_check_is_not_used(run, site, code, quick, monkeypatch):
    monkeypatch.setattr(code.build, "warm_up", code.warm_up.warm_up)
    with pytest.raises(QgsProcessingException, match=r"(?s)failed its check.*lacks the library"):
        run("install_engine")
    assert site.folders() == []


def test_a_working_engine_is_only_checked(run, site, earlier, log, monkeypatch):
    site.pythons = []
    monkeypatch.setenv("SEISGIS_PYTHON", PYTHON)
    assert run("install_engine") == {"INTERPRETER": str(earlier.python)}
    assert site.checked == [earlier]
    assert "until you clear the environment variable" in log.warnings[0]


def test_a_damaged_engine_is_rebuilt(run, site, code, earlier, quick, monkeypatch):
    def check(target, *_):
        if target == earlier:
            raise code.engine.EngineError("damaged")

    monkeypatch.setattr(code.build, "warm_up", check)
    assert run("install_engine")["INTERPRETER"] != str(earlier.python)
    assert not earlier.folder.exists()


def test_the_checks_jobs_fit_the_catalogue(code):
    for tool, parameters in code.warm_up.jobs(Path()):
        known = {each.name for each in code.warm_up.catalogue.find(tool).parameters}
        assert set(parameters) <= known


def test_numbas_cache_is_in_the_profile(run, earlier):
    script(
        earlier.python, 'echo "$NUMBA_CACHE_DIR" > seen; echo \'{"event":"error","value":"end"}\''
    )
    with pytest.raises(QgsProcessingException, match="end"):
        run("synthetic_gravity", output="a.tif")
    assert Path(Path("seen").read_text().strip()).parent == earlier.folder


@pytest.mark.parametrize("change", ["removed", "replaced"])
def test_a_base_python_that_is_gone_is_noticed(run, code, earlier, change):
    assert code.engine.problem() is None
    if change == "removed":
        Path(earlier.landmark).unlink()
    else:
        earlier.python.unlink()
        earlier.python.symlink_to(PYTHON)
    with pytest.raises(QgsProcessingException, match=r"installed again.*seisgis:install_engine"):
        run("synthetic_gravity", output="a.tif")


def test_cancel_kills_every_process_and_keeps_the_earlier_engine(run, code, earlier, stuck, log):
    def cancel_once_stuck():
        deadline = time.monotonic() + 10
        while not stuck.exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        log.cancel()

    threading.Thread(target=cancel_once_stuck).start()
    assert run("install_engine", afresh=True) == {}
    wait_until(lambda: not is_running(int(stuck.read_text())), 2)
    assert code.engine.interpreter() == str(earlier.python)


def test_a_second_install_waits_and_leaves_the_first_alone(run, site, code, log):
    unfinished = script(site.root / "engine-unfinished" / "bin" / "python")
    with code.lock.exclusive(site.root, log):
        threading.Timer(0.3, log.cancel).start()
        assert run("install_engine") == {}
    assert unfinished.exists()


@pytest.mark.parametrize("through_proxy", [False, True])
def test_no_network_is_explained(
    run, site, quick, closed_port, through_proxy, request, monkeypatch
):
    if through_proxy:
        request.getfixturevalue("qgis_proxy")
    for name in ("PIP_NO_INDEX", "PIP_FIND_LINKS"):
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{closed_port}/simple")
    monkeypatch.setenv("PIP_RETRIES", "1")
    message = "through the proxy" if through_proxy else "computer is online"
    with pytest.raises(QgsProcessingException, match=message):
        run("install_engine")
    assert site.folders() == []


def test_proxy_variables_win_over_qgiss_setting(site, code, qgis_proxy, monkeypatch):
    QgsSettings().setValue("proxy/noProxyUrls", ["http://localhost:81/a"])
    assert code.proxy.proxy_variables() == {
        "http_proxy": qgis_proxy,
        "https_proxy": qgis_proxy,
        "no_proxy": "localhost",
    }
    monkeypatch.setenv("HTTPS_PROXY", qgis_proxy)
    assert code.proxy.proxy_variables() == {}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("sys.version_info = (3, 9, 5)", "Python 3.9, which is too old"),
        ("sys.maxsize = 2**31 - 1", "32-bit"),
        ("sys.modules['ssl'] = None", "lacks these parts of Python: ssl"),
        (
            "sys.modules['ensurepip'] = None; os.path.exists = bool; sys.base_prefix = '/usr'",
            f"sudo apt install python3.{sys.version_info.minor}-venv",
        ),
    ],
)
def test_an_unsuitable_python_is_explained(run, site, change, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("install_engine", python=altered_python("old/python3", change))


@pytest.mark.parametrize("name", ["qgis-bin.exe", "python3"])
def test_qgis_is_never_started_as_a_python(run, site, name):
    program = script("qgis-bin.exe", "touch started")
    Path("python3").symlink_to(program)
    with pytest.raises(QgsProcessingException, match="is not a Python"):
        run("install_engine", python=name)
    assert not Path("started").exists()


def test_a_full_disk_and_an_empty_folder_of_wheels_are_explained(run, site, monkeypatch):
    with pytest.raises(QgsProcessingException, match=r'(?s)no wheels.*pip download.*"tiny>=1"'):
        run("install_engine", wheels=".")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=5 * 10**6))
    with pytest.raises(QgsProcessingException, match="has 5 MB free"):
        run("install_engine")


def test_a_python_that_needs_pythonhome_keeps_it(run, site, code, quick, monkeypatch):
    bundled = script("app/python3", f'[ -n "$PYTHONHOME" ] && exec "{PYTHON}" "$@"')
    candidate = code.candidates.Candidate(bundled, home=sys.base_prefix)
    monkeypatch.setattr(code.build, "candidates", lambda _: [candidate])
    run("install_engine")
    made = code.environment.current()
    assert list(made.folder.glob("lib/*/site-packages/tiny.py"))
    (libraries,) = made.folder.glob("lib/*/site-packages")
    (libraries / "spy.pth").write_text(
        "import os; open('seen', 'w').write(os.getenv('PYTHONHOME'))"
    )
    with pytest.raises(QgsProcessingException, match="lacks the library"):
        run("synthetic_gravity", output="a.tif")
    assert Path("seen").read_text() == sys.base_prefix


def search(code, platform, files, prefix, application, **variables):
    """Return the candidates in a made-up folder tree, by their paths within it."""
    root = Path("disk").absolute()
    for name in files:
        script(root / name)
    separator = ";" if platform == "win32" else ":"
    variables = {
        name: separator.join(str(root / each) for each in folders)
        for name, folders in variables.items()
    }
    host = code.candidates.Host(platform, root / prefix, root / application, variables, root)
    return {str(each.program.relative_to(root)): each for each in code.candidates.candidates(host)}


def test_the_search_on_windows(code):
    wanted = [
        "QGIS/apps/Python312/python.exe",
        "Local/Programs/Python/Python311/python.exe",
        "Local/Programs/Python/Python39/python.exe",
        "Windows/py.exe",
        "Ann/miniforge3/python.exe",
    ]
    others = [
        "QGIS/bin/qgis-bin.exe",
        "QGIS/bin/python.exe",
        "Local/Microsoft/WindowsApps/python.exe",
        "Ann/miniforge3/Library/bin/libssl.dll",
    ]
    found = search(
        code,
        "win32",
        wanted + others,
        prefix="QGIS/apps/Python312",
        application="QGIS/bin",
        PATH=["QGIS/bin", "QGIS/apps/Python312", "Local/Microsoft/WindowsApps"],
        LOCALAPPDATA=["Local"],
        SYSTEMROOT=["Windows"],
        USERPROFILE=["Ann"],
    )
    assert list(found) == wanted
    assert found[wanted[0]].dll_folders == (str(Path("disk/QGIS/bin").absolute()),)
    assert found[wanted[1]].dll_folders == ()
    assert found[wanted[-1]].dll_folders[0].endswith("miniforge3/Library/bin")


@pytest.mark.parametrize("application", ["", "/qgis_process.app/Contents/MacOS"])
def test_the_search_on_macos(code, application):
    bundle = "QGIS.app/Contents"
    wanted = [
        "Library/Frameworks/Python.framework/Versions/3.13/bin/python3",
        "Library/Frameworks/Python.framework/Versions/3.9/bin/python3",
        "opt/homebrew/bin/python3.12",
        f"{bundle}/MacOS/python3.12",
    ]
    others = [
        f"{bundle}/MacOS/QGIS",
        f"{bundle}/MacOS/python",
        f"{bundle}/Frameworks/lib/python3.12/os.py",
        "opt/homebrew/bin/python3.12-config",
        "usr/bin/python3",
    ]
    folders = f"{bundle}/Frameworks", f"{bundle}/MacOS{application}"
    found = search(code, "darwin", wanted + others, *folders, PATH=["usr/bin"])
    assert list(found) == wanted
    frameworks = str(Path("disk", bundle, "Frameworks").absolute())
    assert [each.home for each in found.values()] == ["", "", "", frameworks]


def test_the_search_on_linux_begins_with_qgiss_python(code):
    wanted = ["conda/bin/python3", "mine/python3.12", "usr/bin/python3"]
    assert list(search(code, "linux", wanted, "conda", "conda/bin", PATH=["mine"])) == wanted


@pytest.fixture
def dialog(site):
    from seisgis.seisgis_plugin.engine_dialog import EngineDialog

    dialog = EngineDialog(None)
    dialog.successes = []
    dialog.installed.connect(lambda: dialog.successes.append(True))
    dialog.show()
    yield dialog
    dialog.shut_down()
    wait_until(dialog.install_button.isEnabled)


def test_the_dialog_asks_for_a_python_and_installs_with_it(dialog, site, code, quick):
    site.pythons = []
    assert dialog.options.isCollapsed()
    dialog.install_button.click()
    wait_until(dialog.install_button.isEnabled)
    assert "found none" in dialog.status.text()
    assert not dialog.options.isCollapsed()
    assert dialog.successes == []

    dialog.python.setFilePath(PYTHON)
    dialog.install_button.click()
    wait_until(dialog.install_button.isEnabled)
    assert dialog.successes == [True]
    assert dialog.progress.value() == 100
    assert "Successfully installed tiny-1" in dialog.log.toPlainText()
    assert code.engine.problem() is None


@pytest.mark.parametrize("way", ["cancel", "close", "shut_down"])
def test_the_dialog_cancels(dialog, stuck, way):
    dialog.install_button.click()
    wait_until(stuck.exists)
    (dialog.cancel_button.click if way == "cancel" else getattr(dialog, way))()
    wait_until(lambda: not is_running(int(stuck.read_text())), 2)
    wait_until(dialog.install_button.isEnabled)
    assert "cancelled" in dialog.status.text()
    assert dialog.successes == []
