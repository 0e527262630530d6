"""Guaranteed beampattern bounds for sonar, antenna and microphone arrays.

This module runs the `iastudy` program and reads its tables into pandas:

    results = iastudy.run("study.yaml", set={"errors.phase": "3 deg"})
    results.passed, results.summary, results.patterns
"""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

from . import _program
from ._program import RunError, StudyError
from ._results import Results
from ._study import Edits, Study, arguments_for

__all__ = ["Results", "RunError", "StudyError", "load", "plan", "run"]


def run(
    study: Study,
    output: str | os.PathLike[str] | None = None,
    set: Edits | None = None,
    threads: int | None = None,
) -> Results:
    """Runs a study, and returns its results. A missed requirement raises nothing; see `Results.passed`.

    Args:
        study: The path of a study file, or a dict with a study's keys. The data files that a dict names are found from
            the current folder. A data frame or a NumPy matrix may stand for a data file's path, here and in `set`.
        output: The folder that gets the tables. Without one, a temporary folder lasts until Python ends.
        set: Changes to the study, as `{"errors.gain": "2 %"}` or `["errors.gain=2 %"]`. `None` removes a key.
        threads: How many threads to use. The default is one for each core.

    Raises:
        StudyError: The study or one of its files is bad.
        RunError: A job or a write failed.
    """
    with tempfile.TemporaryDirectory(prefix="iastudy-") as tables:
        arguments, text = arguments_for(study, set, threads, Path(tables))
        folder = _temporary_folder() if output is None else Path(output).absolute()
        _program.call(["run", "--progress=1", f"--output={folder}", *arguments], text)
    return Results(folder)


def plan(study: Study, set: Edits | None = None, threads: int | None = None) -> str:
    """Checks a study, and returns what `iastudy plan` says of its jobs, time and size. Nothing is written."""
    with tempfile.TemporaryDirectory(prefix="iastudy-") as tables:
        arguments, text = arguments_for(study, set, threads, Path(tables))
        return _program.call(["plan", *arguments], text)


def load(folder: str | os.PathLike[str]) -> Results:
    """Returns the results that an earlier run left in a folder."""
    return Results(Path(folder).absolute())


def _temporary_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="iastudy-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
