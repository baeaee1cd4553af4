import json
from pathlib import Path

import jsonschema
import pytest
from ruamel.yaml import YAML

from qsm_imbalance import UsageError
from qsm_imbalance.pipeline._config import load_pipeline, pipeline_schema
from tests.support import PROJECT

HEAD = "version: 1\ninputs: [a.mat]\nsteps:\n"
CLEAN = HEAD + "  - read: {links: axis}\n  - score\n  - write_mesh: {resolution: 8, colors_only: true}\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(text, **overrides):
        Path("p.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_pipeline("p.yaml", overrides)

    return load


def steps_of(pipeline):
    return [call.step.name for call in pipeline.calls]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            HEAD + "  - score\n  - write_mush\n",
            r"line 5: Unknown step 'write_mush'. Did you mean 'write_mesh'",
        ),
        (
            HEAD + "  - write_mesh:\n      format: ply\n      statistc: A\n",
            r"line 6: .* Did you mean 'statistic'",
        ),
        (HEAD + "  - read: {links: axes}\n  - score\n", r"line 4: Unknown links 'axes'. Did you mean 'axis'"),
        (HEAD + "  - write_mesh:\n      format: obj\n      resolution: 2\n", r"line 6: .*from 3 to 128"),
        (HEAD + "  - write_mesh: {resolution: many}\n", r"line 4: .*'resolution' cannot be 'many'.*integer"),
        (HEAD + "  - harmonize: {scale: -1}\n  - score\n", r"line 4: .*positive"),
        (HEAD + "  - harmonize: {scale: .nan}\n  - score\n", r"line 4: .*'scale' cannot be"),
        (HEAD + "  - harmonize: {scale: 0,1}\n  - score\n", r"line 4: .*decimal point"),
        (HEAD + "  - harmonize: 0.1\n  - score\n", r"line 4: .*\{scale: 0.1\}"),
        (HEAD + "  - score\n  - harmonize\n  - write_mesh\n", r"line 5: .*would not be harmonized"),
        (HEAD + "  - score\n  - balance\n  - figure: {kind: pairs}\n", r"line 5: .*no effect"),
        (HEAD + "  - harmonize\n  - scales\n", r"line 5: .*at each scale itself"),
        (HEAD + "  - figure: {kind: pairs}\n", r"line 4: .*needs scores"),
        (HEAD + "  - score\n  - read\n", r"line 5: .*must be the first"),
        (HEAD + "  - score\n  - score\n", r"line 5: .*twice"),
        (HEAD + "  - cluster\n", r"line 4: .*needs scores"),
        (HEAD + "  - score\n  - groups\n", r"line 5: .*'by' is required"),
        (HEAD + "  - score\n  - cluster: {columns: [A_l, rootmu]}\n", r"line 5: .*Did you mean 'root_mu'"),
        (HEAD + "  - write_mesh\n  - write_mesh: {statistic: mu}\n", r"line 5: .*same files"),
        (HEAD + "  - write_mesh: {folder: ../up}\n", r"line 4: .*inside the output folder"),
        (HEAD + "  - score\n  - write_table: {name: /tmp/x}\n", r"line 5: .*inside the output folder"),
        (HEAD + "  - write_mesh:\n    format: ply\n", r"line 4: .*indented beyond the name"),
        (HEAD + "  - score\n  - label: {pattern: 'T*'}\n", r"line 5: .*braces"),
        (HEAD + "\t- score\n", r"line 4: .*spaces, not tabs"),
        (HEAD + "  - !!python/object/apply:os.getcwd []\n", r"line 4: the tag .* is not allowed"),
        (HEAD, r"nothing to do"),
        (CLEAN + "ouput: x\n", r"line 7: Unknown key 'ouput'. Did you mean 'output'"),
        (CLEAN + "inputs: [b.mat]\n", r"line 7: 'inputs' is given twice"),
        (CLEAN + "extends: p.yaml\n", r"line 7: .*extends itself"),
        (CLEAN + "extends: nope.yaml\n", r"line 7: there is no preset"),
        (CLEAN.replace("version: 1", "version: 2"), r"line 1: .*version 1, not 2"),
        (CLEAN.replace("version: 1", ""), r"version is missing"),
        (CLEAN.replace("[a.mat]", "*.mat"), r"line 2: .*in quotes"),
        (CLEAN.replace("[a.mat]", '"C:\\scans\\x.mat"'), r"line 2: .*with /"),
        (CLEAN.replace("[a.mat]", "[]"), r"no inputs"),
        ("", r"has the keys"),
        ("a: &a [*a]\n", r"levels"),
        ("a: " + "[" * 5000, r"levels"),
        (
            "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9)),
            r"100,000 values",
        ),
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_is_named_with_its_line(load, text, message):
    with pytest.raises(UsageError, match=rf"^p\.yaml.*{message}"):
        load(text)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        ("# Kühn\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("  -", "\u00a0\u00a0-"),
        "---\n" + CLEAN.replace("true", "Yes").replace("8", '"8"').replace("[a.mat]", "a.mat"),
        CLEAN.replace("- score", "- score:") + "  - write_table\n",
        CLEAN.replace("{links: axis}", "{<<: {links: axis}}"),
    ],
    ids=range(8),
)
def test_saved_and_typed_forms_give_the_same_pipeline(load, text):
    assert load(text) == load(CLEAN)


@pytest.mark.parametrize("name", ["010", "no", "2024-01-01", "1e3"])
def test_names_that_look_like_values_stay_text(load, name):
    assert load(f"{CLEAN}output: {name}\n").folder.name == name


def test_options_take_their_natural_yaml_forms(load):
    text = (
        HEAD
        + "  - read: {where: {class: [4, 5], wood: 1}, growth_axis: [0, 1, 5], root: [1, 2, 3]}\n  - score\n"
    )
    read = load(text).calls[0].options
    assert (read.where, read.growth_axis, read.root) == ({"class": "4,5", "wood": "1"}, "0,1,5", (1, 2, 3))


def test_a_preset_is_merged_and_keeps_its_own_paths(load, tmp_path):
    Path("presets").mkdir()
    Path("presets/base.yaml").write_text(
        "version: 1\ninputs: [scans]\nsteps: [{read: {links: axis}}, score, {join: {table: field.csv}}]"
    )
    pipeline = load(
        "version: 1\nextends: presets/base.yaml\nsteps: [{read: {density: 600}}, harmonize, score, nodes]"
    )
    assert steps_of(pipeline) == ["read", "skeletonize", "harmonize", "score", "join", "nodes", "write_table"]
    assert (pipeline.calls[0].options.links, pipeline.calls[0].options.density) == ("axis", 600)
    assert (pipeline.inputs, pipeline.option_files) == (("scans",), ["field.csv"])
    assert (pipeline.base, pipeline.folder) == (tmp_path / "presets", tmp_path / "results")


def test_overrides_win_and_their_paths_start_from_the_current_folder(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    (tmp_path / "p.yaml").write_text(CLEAN)
    monkeypatch.chdir(tmp_path / "here")
    pipeline = load_pipeline("../p.yaml", {"inputs": ["*.csv"], "output": "o", "write_mesh.range": "0,1"})
    assert (pipeline.base, pipeline.inputs, pipeline.folder) == (
        tmp_path / "here",
        ("*.csv",),
        tmp_path / "here/o",
    )
    assert load_pipeline("../p.yaml", {"write_table.format": "xlsx"}).calls[-1].options.format == "xlsx"
    assert pipeline.calls[3].options.range == (0, 1)
    with pytest.raises(UsageError, match=r"--set write_mush.format: .* Did you mean 'write_mesh'"):
        load_pipeline("../p.yaml", {"write_mush.format": "obj"})


def test_the_schema_is_current():
    stored = json.loads((PROJECT / "config/pipeline.schema.json").read_text("utf-8"))
    assert stored == json.loads(json.dumps(pipeline_schema())), (
        "run: qsm-imbalance schema > config/pipeline.schema.json"
    )


@pytest.mark.parametrize(
    "path",
    sorted([*PROJECT.glob("pipelines/*.yaml"), *PROJECT.glob("config/*.yaml")]),
    ids=lambda path: path.name,
)
def test_our_own_files_fit_the_schema_and_load(path):
    jsonschema.validate(YAML(typ="safe").load(path), pipeline_schema())
    assert "score" in steps_of(load_pipeline(path, {"inputs": "a.mat"}))


def test_the_schema_refuses_a_misspelt_option():
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"version": 1, "steps": [{"read": {"link": "axis"}}]}, pipeline_schema())
