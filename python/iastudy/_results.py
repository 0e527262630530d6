"""A finished run's folder, as pandas data frames."""

import html
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _program
from ._program import RunError, StudyError
from ._temporary import TemporaryFolder

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1


class Results:
    """The tables of one run. Each is an attribute, such as `summary` or `patterns`, and is read when first asked for.

    Attributes:
        tables: The names of the tables that the run wrote.
        warnings: What the program warned of, as text.
    """

    def __init__(self, folder: Path | TemporaryFolder) -> None:
        self._folder = folder
        self._manifest = _read_manifest(self._path)
        self._frames: dict[str, pd.DataFrame] = {}
        self._columns: dict[str, dict[str, str]] = {
            table["name"]: dict(table["columns"]) for table in self._manifest["tables"]
        }
        self.tables = list(self._columns)
        self.warnings: list[str] = [line.removeprefix("warning: ") for line in self._manifest.get("warnings", [])]

    @property
    def _path(self) -> Path:
        return self._folder.path if isinstance(self._folder, TemporaryFolder) else self._folder

    @property
    def folder(self) -> Path:
        """The folder that holds the tables. A temporary one then lasts until Python ends."""
        if isinstance(self._folder, TemporaryFolder):
            self._folder.keep()
        return self._path

    @folder.setter
    def folder(self, folder: Path) -> None:
        self._folder = folder

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An earlier release pickled the folder under its public name.
        self.__dict__.update({"_folder" if name == "folder" else name: value for name, value in state.items()})

    @property
    def passed(self) -> bool | None:
        """Whether every job met every requirement, or `None` if the study has no requirements."""
        if "passed" not in self._columns["summary"]:
            return None
        # The summary is read anew, because the user may have changed the frame that they were given.
        summary = self._read("summary")
        # A job that failed has met nothing. A job without requirements has an empty cell.
        has_failed = "error" in summary and bool(summary["error"].fillna("").ne("").any())
        return not has_failed and bool(summary["passed"].dropna().all())

    def report(self) -> Path:
        """Draws the figures, and returns the path of the report that shows them."""
        self._check_unchanged()
        _program.call(["plot", str(self._path)])
        return self.folder / "report.html"

    def __getattr__(self, name: str) -> "pd.DataFrame":
        # While `copy` or `pickle` rebuilds this object, it has no attributes yet.
        tables = self.__dict__.get("tables", [])
        if name not in tables:
            raise AttributeError(f"these results have no table `{name}`; they have {', '.join(tables)}")
        if name not in self._frames:
            self._frames[name] = self._with_job_columns(self._read(name))
        return self._frames[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        return f"<iastudy.Results of {self._manifest['name']!r} in {self._path}: {self._verdict()}>"

    def _repr_html_(self) -> str:
        notes = [*self._manifest.get("searched", []), *self._manifest.get("yields", [])]
        notes += [f"Warning: {warning}" for warning in self.warnings]
        return (
            f"<p><b>{html.escape(self._manifest['name'])}</b>: {self._verdict()}</p>"
            + self.summary.dropna(axis="columns", how="all").to_html(index=False, max_rows=20, na_rep="")
            + "".join(f"<p>{html.escape(note)}</p>" for note in notes)
        )

    def _verdict(self) -> str:
        return {True: "PASSED", False: "FAILED", None: "no requirements"}[self.passed]

    def _with_job_columns(self, frame: "pd.DataFrame") -> "pd.DataFrame":
        """Puts each job's case and swept values after its number, so that a table can be grouped by them."""
        wanted = ["case", *self._manifest["swept"]]
        missing = [name for name in wanted if name in self._columns["summary"] and name not in frame]
        if missing:
            jobs = self._read("summary").set_index("job")
            for place, name in enumerate(missing, start=1):
                frame.insert(place, name, frame["job"].map(jobs[name]))
        return frame

    def _read(self, table: str) -> "pd.DataFrame":
        # Importing pandas takes longer than a small study does, so only a table's reader pays for it.
        import pandas as pd

        self._check_unchanged()
        output, columns = self._manifest["output"], self._columns[table]
        path = self._path / f"{table}.{'parquet' if output['parquet'] else 'csv'}"
        try:
            frame = pd.read_parquet(path) if output["parquet"] else _read_csv(path, columns, output["csv"])
            if not columns.keys() <= set(frame):
                raise ValueError("some columns that the run wrote are missing")
            if table == "summary" and len(frame) != self._manifest["jobs"]:
                raise ValueError("its rows are not the run's jobs")
        except (OSError, ValueError) as error:
            raise RunError(f"cannot read {path}: {error}; run the study again") from error
        return frame

    def _check_unchanged(self) -> None:
        if _read_manifest(self._path)["fingerprint"] != self._manifest["fingerprint"]:
            raise RunError(f"a later run has replaced the results in {self._path}; give each run its own `output`")


def _read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / "manifest.json"
    try:
        manifest = json.loads(path.read_bytes())
    except OSError as error:
        raise StudyError(f"{folder} holds no finished results; give the folder that a run wrote") from error
    except ValueError:
        manifest = None
    keys = {"format_version", "name", "fingerprint", "jobs", "tables", "swept", "output"}
    is_ours = isinstance(manifest, dict) and manifest.get("program") == "iastudy"
    if is_ours and manifest.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise StudyError(f"{path}: these results are of a newer format than this module reads; update iastudy")
    if not (is_ours and keys <= manifest.keys()):
        raise StudyError(f"{path}: this is not a manifest that iastudy wrote, or it is damaged; run the study again")
    return dict(manifest)


def _read_csv(path: Path, columns: dict[str, str], dialect: dict[str, str]) -> "pd.DataFrame":
    """Reads a run that wrote no Parquet. The manifest gives each column's type, so that none is guessed."""
    import pandas as pd

    types = {"whole": "Int64", "number": "float64", "flag": "boolean", "text": "str"}
    # pandas 3.1 deprecates this option, and older versions round without it.
    is_old = tuple(int(part) for part in pd.__version__.split(".")[:2]) < (3, 1)
    exact: dict[str, Any] = {"float_precision": "round_trip"} if is_old else {}
    frame: pd.DataFrame = pd.read_csv(
        path,
        sep=dialect["separator"],
        decimal=dialect["decimal"],
        dtype={name: types[kind] for name, kind in columns.items()},
        keep_default_na=False,
        na_values=[""],
        **exact,
    )
    for name in (name for name, kind in columns.items() if kind == "text" and name in frame):
        # An apostrophe in front keeps a spreadsheet from running the text as a formula.
        frame[name] = frame[name].str.removeprefix("'")
    return frame
