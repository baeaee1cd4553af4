import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

from qsm_imbalance import OutputError, UsageError
from qsm_imbalance.cli._cloudcompare import cloudcompare
from qsm_imbalance.cloudcompare._installing import ENTRY, register


@pytest.fixture
def settings(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    return tmp_path / "CCCorp" / "CloudCompare:PythonRuntime.Settings.conf"


def test_install_and_uninstall(tmp_path, settings):
    folder = tmp_path / "qsm-imbalance" / "cloudcompare"
    cloudcompare("install")
    assert ascii(sys.executable) in (folder / ENTRY).read_text()
    assert settings.read_text() == f'[General]\nPluginPaths="{folder}"\n'
    cloudcompare("uninstall")
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("PluginPaths=@Invalid()\n", "PluginPaths={}\n"),
        ("PluginPaths=/a, /b\nEnvType=System\n", "PluginPaths=/a, /b, {}\nEnvType=System\n"),
        ("EnvPath=/\\xe9\n", "PluginPaths={}\nEnvPath=/\\xe9\n"),
    ],
)
def test_other_settings_stay_and_the_folder_is_added_once(settings, before, after):
    settings.parent.mkdir()
    settings.write_text(f"[General]\n{before}")
    for _ in range(2):
        assert register(Path("/Jöe, s/x"))
    assert settings.read_text() == "[General]\n" + after.format(r'"/J\xf6\x65, s/x"')


def test_on_windows_the_folder_joins_those_in_the_registry(monkeypatch):
    stored = {"PluginPaths": ["C:/theirs"]}
    registry = SimpleNamespace(
        HKEY_CURRENT_USER=0,
        REG_MULTI_SZ=7,
        CreateKey=lambda *_: nullcontext(stored),
        QueryValueEx=lambda key, name: (key[name], 7),
        SetValueEx=lambda key, name, _, kind, value: key.update({name: value}),
    )
    monkeypatch.setitem(sys.modules, "winreg", registry)
    monkeypatch.setattr(sys, "platform", "win32")
    for _ in range(2):
        assert register(Path("C:/ours"))
    assert stored == {"PluginPaths": ["C:/theirs", "C:/ours"]}


def test_where_it_changes_no_setting_it_says_what_to_do(tmp_path, settings, capsys):
    cloudcompare("install", tmp_path / "given")
    assert f"add the path {tmp_path / 'given'}" in capsys.readouterr().out
    assert not settings.exists()
    settings.parent.touch()
    cloudcompare("install")
    assert "Show Settings" in capsys.readouterr().out


def test_a_wrong_action_or_folder_is_refused(tmp_path):
    with pytest.raises(UsageError, match="Did you mean 'install'"):
        cloudcompare("instal", tmp_path)
    (tmp_path / "file").touch()
    with pytest.raises(OutputError, match="Choose another place"):
        cloudcompare("install", tmp_path / "file")
