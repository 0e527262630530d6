"""Writes Python's values as a study's text. The program alone decides whether they make a valid study."""

import hashlib
import io
import json
import math
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from . import _program
from ._program import StudyError

Study = str | os.PathLike[str] | Mapping[str, Any]
Edits = Mapping[str, Any] | Iterable[str]

# JSON leaves these characters as they are, but YAML refuses them or reads them as line ends.
UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")


def call_with(command: list[str], study: Study, edits: Edits | None, threads: int | None) -> str:
    """Runs `run` or `plan` on a study, and returns the program's standard output."""
    if not isinstance(study, Mapping | str | os.PathLike):
        raise StudyError(f"a study is a path or a dict, not {type(study).__name__}")
    # This folder holds the edits, which may be too long for a command line, and tables that stand for data files.
    with tempfile.TemporaryDirectory(prefix="iastudy-") as name:
        folder = Path(name)
        if isinstance(edits, Mapping):
            entries = _with_files(edits, "", folder).items()
            edits = [f"{key}={'' if value is None else _text(value, key)}" for key, value in entries]
        (folder / "edits.json").write_text(json.dumps([edits] if isinstance(edits, str) else list(edits or ())))
        command = [
            *command,
            f"--set-from={folder / 'edits.json'}",
            *([] if threads is None else [f"--threads={threads}"]),
        ]
        tree: object = None
        if isinstance(study, Mapping):
            named = study if "name" in study else {**study, "name": "study"}
            tree, path = _plain(_with_files(named, "", folder), ""), "-"
        else:
            path = os.path.join(".", "-") if os.fspath(study) == "-" else os.fspath(study)
        try:
            return _program.call([*command, "--", path], "" if tree is None else _text(tree, "", indent=2))
        except StudyError as error:
            raise StudyError(_in_pythons_terms(str(error), tree)) from None


def _key_of_each_line(value: object, key: str) -> Iterator[str]:
    """For each line of the value's indented JSON, where that line stands in the dict."""
    yield key
    if isinstance(value, dict | list) and value:
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _key_of_each_line(inner, f"{key}[{name!r}]")
        yield key


def _in_pythons_terms(message: str, tree: object) -> str:
    """Names the key in the user's dicts, where the program names a line of JSON or an option."""
    message = re.sub(r"--> --set ([^=\n]*)=.*", lambda match: f"--> set[{match[1]!r}]", message)
    keys = list(_key_of_each_line(tree, "study"))

    def key_at(match: re.Match[str]) -> str:
        return f"--> {keys[min(int(match[1]), len(keys)) - 1]}"

    return message if tree is None else re.sub(r"--> stdin:(\d+):.*\n.*\n.*\^", key_at, message)


def _with_files(value: Any, key: str, folder: Path) -> Any:
    """Returns the value with a path in the place of each table that stands under a key for a data file."""
    if isinstance(value, Mapping):
        return {name: _with_files(inner, str(name), folder) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return [
            _with_files(item, key, folder) if isinstance(item, Mapping) or _is_file_key(key) else item for item in value
        ]
    if not _is_file_key(key):
        return value
    if hasattr(value, "to_csv"):
        # An index is a column of the table only if it has a name, as `element` or `serial`.
        has_index = any(name is not None for name in value.index.names)
        content, suffix = value.to_csv(index=has_index, lineterminator="\n").encode(), "csv"
    elif getattr(value, "ndim", 0) > 0 and value.dtype.kind in "iufc":
        import numpy as np

        saved = io.BytesIO()
        np.save(saved, value)
        content, suffix = saved.getvalue(), "npy"
    else:
        return value
    path = folder / f"table-{hashlib.sha256(content).hexdigest()[:12]}.{suffix}"
    path.write_bytes(content)
    return path


def _is_file_key(key: str) -> bool:
    return key.rpartition(".")[2] in ("path", "matrix")


def _text(value: object, key: str, indent: int | None = None) -> str:
    """JSON is YAML too."""
    text = json.dumps(_plain(value, key), ensure_ascii=False, indent=indent)
    return UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def _plain(value: object, key: str) -> object:
    """Returns the value in JSON's own types. `key` says where the value stands, for an error."""
    if isinstance(value, Mapping):
        entries = {str(name): _plain(inner, f"{key}.{name}" if key else str(name)) for name, inner in value.items()}
        if len(entries) < len(value):
            raise StudyError(f"`{key}` has two keys that read the same as text; rename one of them")
        return entries
    if isinstance(value, list | tuple | range):
        return [_plain(item, key) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, float | complex) and not math.isfinite(abs(value)):
        raise StudyError(f"`{key}` holds {value}; give a finite number")
    if isinstance(value, complex):
        return f"{value.real}{value.imag:+}j"
    if value is None or isinstance(value, str | int | float):
        return value
    # A quantity of pint or astropy would lose its unit in a list.
    has_unit = hasattr(value, "unit") or hasattr(value, "units")
    # The arrays and scalars of NumPy and the series of pandas all have this method.
    if hasattr(value, "tolist") and not has_unit and type(listed := value.tolist()) is not type(value):
        return _plain(listed, key)
    raise StudyError(
        f"`{key}` holds a {type(value).__name__}; give a number, text such as '5 mm', a path, a list or a dict"
    )
