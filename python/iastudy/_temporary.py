"""A temporary folder for results, which goes when nothing refers to it any more."""

import atexit
import os
import shutil
import tempfile
import weakref
from pathlib import Path


def _remove(path: Path, owner: int) -> None:
    # A forked process has a copy of the object, but the folder is still its parent's.
    if os.getpid() == owner:
        shutil.rmtree(path, ignore_errors=True)


class TemporaryFolder:
    """A pickled copy carries the files, so results outlive the process of a pool that made them."""

    def __init__(self, files: dict[str, bytes] | None = None) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="iastudy-"))
        self._finalizer = weakref.finalize(self, _remove, self.path, os.getpid())
        for name, content in (files or {}).items():
            (self.path / name).write_bytes(content)

    def keep(self) -> None:
        """Keeps the folder until Python ends, for a caller that holds only its path."""
        if self._finalizer.detach():
            atexit.register(_remove, self.path, os.getpid())

    def __reduce__(self) -> tuple[type["TemporaryFolder"], tuple[dict[str, bytes]]]:
        return TemporaryFolder, ({path.name: path.read_bytes() for path in self.path.iterdir() if path.is_file()},)
