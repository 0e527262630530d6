"""Finds the `iastudy` program and runs it."""

import csv
import functools
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

NAME = "iastudy.exe" if sys.platform == "win32" else "iastudy"
# The program's exit statuses. A process that a signal ends has the signal's number, negated.
DONE, UNMET, REFUSED = 0, 1, 2
INTERRUPTED = (130, -signal.SIGINT)


class StudyError(ValueError):
    """The input is bad. The message is the program's own, and names the place and the fix."""


class RunError(RuntimeError):
    """A job or a write failed. The message is the program's own."""


@functools.cache
def find() -> Path:
    """Returns the program that was installed with this module, or else the one on the PATH."""
    site = Path(__file__).absolute().parent.parent
    # The installer lists where it put each file. Only `pip install --target` moves the program afterwards.
    listed = [
        site / row[0]
        for record in site.glob("iastudy-*.dist-info/RECORD")
        for row in csv.reader(record.read_text(encoding="utf-8").splitlines())
        if row and Path(row[0]).name == NAME
    ]
    moved = [site / "bin" / NAME] if listed else []
    for path in (*moved, *listed, shutil.which(NAME)):
        if path and Path(path).is_file():
            return Path(path).resolve()
    raise RunError(f"there is no `{NAME}` beside this module or on the PATH; install the wheel, or add it to the PATH")


def call(arguments: list[str], text: str = "") -> str:
    """Runs the program with `text` as its standard input, and returns its standard output."""
    # With files for these two streams, no pipe can fill up while this process reads the messages.
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as printed:
        given.write(text.encode())
        given.seek(0)
        try:
            process = subprocess.Popen(
                [find(), *arguments],
                stdin=given,
                stdout=printed,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
                # The program then ends once no one reads its progress, as when Python is killed.
                env={**os.environ, "IASTUDY_ENDS_WITH_READER": "1"},
            )
        except OSError as error:
            raise RunError(f"cannot start {find()}: {error}") from error
        with process:
            try:
                errors = _relay(process.stderr or ())
                status = process.wait()
            except BaseException:
                _interrupt(process)
                raise
        printed.seek(0)
        output = printed.read().decode(errors="replace")
    if status in INTERRUPTED:
        raise KeyboardInterrupt
    if status == REFUSED:
        raise StudyError(errors)
    # Windows also gives status 1 to a process that was killed, so a verdict must come with that status.
    if status == DONE or (status == UNMET and "\nFAILED" in output):
        return output
    raise RunError(errors or f"{NAME} ended with status {status}")


def _relay(lines: Iterable[str]) -> str:
    """Shows progress and warnings as they come, and returns the text from the first error on."""
    errors: list[str] = []
    progress = ""
    for line in lines:
        _show(f"\r{' ' * len(progress)}\r" if progress else "")
        progress = line.rstrip() if line.startswith("progress: ") else ""
        if errors or line.startswith("error: "):
            errors.append(line)
        else:
            _show(progress or line)
    _show(f"\r{' ' * len(progress)}\r" if progress else "")
    return "".join(errors).removeprefix("error: ").rstrip()


def _show(text: str) -> None:
    # A program without a console has no standard error.
    if text and sys.stderr:
        print(text, end="", file=sys.stderr, flush=True)


def _interrupt(process: "subprocess.Popen[str]") -> None:
    """Stops the program, whose finished work is in its checkpoint. A notebook interrupts only Python itself."""
    if sys.platform == "win32":
        process.terminate()
    else:
        process.send_signal(signal.SIGINT)
    try:
        process.wait(timeout=5)
    except subprocess.TimeoutExpired:
        process.kill()
