import configparser
import zipfile
from pathlib import Path

import build_zip
import demo
import qgis_process
import write_reference

from seisgis.algorithms import __version__

ROOT = Path(__file__).resolve().parents[2]


def test_the_zip_is_one_plugin_folder_of_this_version(tmp_path):
    with zipfile.ZipFile(build_zip.build(tmp_path)) as archive:
        names = archive.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("seisgis/metadata.txt").decode())
    assert all(name.startswith("seisgis/") for name in names)
    assert not [name for name in names if "test" in name or "__pycache__" in name]
    assert {"seisgis/LICENSE", f"seisgis/{metadata['general']['icon']}"} <= set(names)
    assert metadata["general"]["version"] == __version__


def test_the_wheel_lists_every_package_of_the_engine():
    listed = (ROOT / "pyproject.toml").read_text()
    for path in (ROOT / "algorithms").rglob("__init__.py"):
        assert '"{}",'.format(".".join(["seisgis", *path.parent.relative_to(ROOT).parts])) in listed


def test_the_reference_page_is_current():
    assert write_reference.PAGE.read_text("utf-8") == write_reference.reference(), "run `make docs`"


def test_without_qgis_the_demo_says_so_and_uses_every_tool(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(qgis_process, "find_program", lambda: None)
    demo.main(tmp_path)
    printed = capsys.readouterr().out
    assert "QGIS is not installed" in printed
    assert [
        tool.id for tool in write_reference.catalogue.TOOLS if f"  {tool.id}\n" not in printed
    ] == []
    assert (tmp_path / "salt_on_a_line" / "salt.html").exists()
