"""Which work a run has to do, judged by the content of its inputs, its options and the code."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, Self

from .._errors import UsageError
from .._files._corrections import read_corrections
from .._options import values_of
from .._version import __version__
from ..clouds._cloud import CloudOptions
from ..clouds._formats import CLOUD_FORMATS
from ..inputs._finding import InputFile, find_inputs
from ..inputs._formats import READERS
from ..inputs._one_plot import as_one_plot
from ..writers.models import WRITERS
from ._cache import Layers, digest, hash_of
from ._config import Pipeline
from ._output import Journal
from ._step import Call, file_hash
from ._twig_column import JOINING_STEPS
from ._work import Outcome, Result, Task
from .steps import STEPS

_PACKAGE = Path(__file__).parent.parent
_CODE_SUFFIXES = (".py", ".json", ".npz")  # the source, the error model and the networks


@cache
def code_digest(package: Path = _PACKAGE) -> str:
    """Tells apart code that shares a version, such as two commits. Where it is installed does not count."""
    files = [path for path in package.rglob("*") if path.suffix in _CODE_SUFFIXES and path.is_file()]
    return digest(sorted((path.relative_to(package).as_posix(), file_hash(path)) for path in files))


def plugin_versions() -> list[str]:
    registries = (READERS, CLOUD_FORMATS, STEPS, WRITERS)
    return sorted({package for each in registries if each.by_name for package in each.providers.values()})


@dataclass
class Plan:
    pipeline: Pipeline
    files: list[InputFile]
    option_files: dict[str, str]
    """The hash of each file that an option names, such as a field table."""
    tasks: list[Task] = field(default_factory=list)
    reused: list[Result] = field(default_factory=list)
    layers: Layers | None = None
    _per_tree_key: str = ""

    @classmethod
    def of(cls, pipeline: Pipeline, journal: Journal) -> Self:
        option_files = {name: _required_hash(pipeline.base, name) for name in pipeline.option_files}
        not_inputs = [pipeline.base / name for name in option_files]
        not_inputs += [journal.folder / name for name in journal.written]
        files = find_inputs(
            pipeline.inputs, pipeline.base, {os.path.realpath(path) for path in not_inputs}, pipeline.only
        )
        files = as_one_plot(files, pipeline.calls[0].options)
        plan = cls(pipeline, files, option_files)
        read, versions = pipeline.calls[0], [__version__, code_digest(), plugin_versions()]
        read_corrections(pipeline.located(read).options.corrections)  # refuses a bad file before any work
        read = Call(read.step, replace(read.options, corrections=None))  # which count tree by tree
        labels = [plan.call_key(call) for call in pipeline.calls if call.step.on_scan]
        plan.layers = Layers(
            journal.folder,
            label_key=digest(
                versions,
                values_of(read.options, CloudOptions),
                read.options.plot,
                read.options.min_height,
                labels,
            ),
            fit_key=digest(versions, plan.call_key(read), labels),
        )
        # A step that only keeps the trees does the same to each, whatever its options.
        keys = [
            call.step.name if call.step.keeps_trees and not call.step.each else plan.call_key(call)
            for call in pipeline.calls
            if call.per_tree or (read.options.twig_column and call.step.name in JOINING_STEPS)
        ]
        plan._per_tree_key = digest(plan.layers.fit_key, *keys)
        seen = [file for file in files if file_work(file) in journal.work]
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as threads:
            hashes = dict(zip(seen, threads.map(hash_of, seen), strict=True))
        for file in files:
            plan._sort_in(file, hashes.get(file), journal)
        return plan

    def call_key(self, call: Call) -> list[Any]:
        values = values_of(call.options)
        files = [self.option_files.get(values[name]) for name in call.step.path_options]
        return [call.step.name, values, files]

    def file_key(self, file: InputFile, sha256: str | None) -> str:
        return digest(self._per_tree_key, sha256, file.shown, file.name, file.separator, file.alone)

    def listing_key(self, file: InputFile, sha256: str | None) -> str:
        """Of the list of a file's trees, which corrections may change."""
        corrections = self.option_files.get(self.pipeline.calls[0].options.corrections)
        return digest(self.file_key(file, sha256), corrections)

    def _sort_in(self, file: InputFile, sha256: str | None, journal: Journal) -> None:
        """After new corrections the file is opened again, but the trees that they leave alone are done."""
        listed_key, listed = journal.work.get(file_work(file), ("", Outcome({})))
        key, stamps = self.file_key(file, sha256), listed.row.get("stamps", {})
        tree_ids = listed.row.get("tree_ids", []) if sha256 else []
        done = {
            name + stamps.get(name, ""): outcome
            for name in tree_ids
            if (outcome := journal.finished(tree_work(name), key + stamps.get(name, "")))
        }
        is_whole = listed_key == self.listing_key(file, sha256) and 0 < len(done) == len(tree_ids)
        if done:
            fates = dict(listed.row.get("fates", [])) if is_whole else {}
            self.reused.append(Result(file, sha256, tree_ids, list(done.values()), fates=fates))
        if not is_whole:
            self.tasks.append(Task(file, sha256, frozenset(done)))


def file_work(file: InputFile) -> str:
    return f"file {file.shown}"


def tree_work(tree_id: str) -> str:
    return f"tree {tree_id}"


def _required_hash(base: Path, name: str) -> str:
    try:
        return file_hash(base / name)
    except OSError as error:
        reason = str(error.strerror).lower()
        raise UsageError(
            f"{base / name}: {reason}. Paths are relative to the file that names them."
        ) from None
