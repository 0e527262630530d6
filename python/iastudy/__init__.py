"""Guaranteed beampattern bounds for sonar, antenna and microphone arrays.

This module runs the `iastudy` program and reads its tables into pandas:

    results = iastudy.run("study.yaml", set={"errors.phase": "3 deg"})
    results.passed, results.summary, results.patterns
"""

import os
from pathlib import Path

from ._program import RunError, StudyError
from ._results import Results
from ._study import Edits, Study, call_with
from ._temporary import TemporaryFolder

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
        output: The folder that gets the tables. Without one, a temporary folder lasts as long as the results.
        set: Changes to the study, as `{"errors.gain": "2 %"}` or `["errors.gain=2 %"]`. `None` removes a key.
        threads: How many threads to use. The default is one for each core.

    Raises:
        StudyError: The study or one of its files is bad.
        RunError: A job or a write failed.
    """
    folder = TemporaryFolder() if output is None else Path(output).absolute()
    path = folder.path if isinstance(folder, TemporaryFolder) else folder
    call_with(["run", "--progress=1", f"--output={path}"], study, set, threads)
    return Results(folder)


def plan(study: Study, set: Edits | None = None, threads: int | None = None) -> str:
    """Checks a study, and returns what `iastudy plan` says of its jobs, time and size. Nothing is written."""
    return call_with(["plan"], study, set, threads)


def load(folder: str | os.PathLike[str]) -> Results:
    """Returns the results that an earlier run left in a folder."""
    return Results(Path(folder).absolute())
