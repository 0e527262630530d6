"""What the checks share: the binary, a scratch folder, and a way to run a study."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
_SCRATCH = tempfile.TemporaryDirectory()
SCRATCH = Path(_SCRATCH.name)
WAVE = {"frequency": "20 kHz", "speed": "1500 m/s"}
LINE = {"geometry": "linear", "elements": 8, "pitch": "0.5 lambda"}


def iastudy(*arguments, status=0):
    ended = subprocess.run([os.environ["IASTUDY"], *map(str, arguments)], capture_output=True, text=True)
    assert ended.returncode == status, ended.stderr
    return ended


def run(name, study, *edits, status=0):
    """Runs a study file, or a study given as keys, and returns its folder."""
    if isinstance(study, dict):
        (SCRATCH / f"{name}.yaml").write_text(json.dumps(study))
        study = SCRATCH / f"{name}.yaml"
    iastudy("run", study, "--output", SCRATCH / name, *(f"--set={edit}" for edit in edits), status=status)
    return SCRATCH / name


def table(folder, name):
    return pd.read_parquet(folder / f"{name}.parquet")
