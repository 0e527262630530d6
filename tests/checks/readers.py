"""Opens the tables as their readers do, with pandas and LibreOffice, and the studies as an editor does."""

import json
import os
import re
import subprocess
import xml.etree.ElementTree as ElementTree

import jsonschema
import pandas as pd
import yaml
from common import LINE, ROOT, SCRATCH, WAVE, iastudy, run

# Before 3.1, pandas rounds the last digits unless told not to.
EXACT = {"float_precision": "round_trip"} if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1) else {}
NAMES = ["=1+1", "@x", "-2+3", "+A1", 'plain, with "quotes"', "größer"]
TEXT = {
    "case",
    "name",
    "offsets_serial",
    "error",
    "bound",
    "source",
    "unit",
    "shape",
    "budget_status",
    "taper_window",
    "verdict_basis",
    "outcome",
    "meaning_worst_psll_db",
    "meaning_mask_0_db",
    "budget_basis",
    "sigma_unit",
}
FLAGS = {"passed", "within_limits", "psll_certified", "verdict_certified"} | {
    f"{stem}converged" for stem in ("", "psll_", "verdict_", "budget_")
}
EVERYTHING = {
    "wave": WAVE,
    "array": LINE,
    "errors": {"gain": "2 %", "coupling": "1 %"},
    "cases": {name: {"modules": {"size": 2, "errors.phase": 1}} if index else {} for index, name in enumerate(NAMES)},
    "sweep": {"taper.window": ["hann", "hamming"], "steering.azimuth": [-10.5]},
    "scan": {"u": {"points": 41}},
    "backtrack": [{"at": "psll"}, {"at": 40, "bound": "lower"}],
    "monte_carlo": {"samples": 5},
    "requirements": {"worst_psll_db": {"max": -15}, "mask": [{"azimuth": [60, 90], "max": -10}]},
    "budget": {"scale": ["gain"]},
    "output": {"contributions": True},
    "plots": [{"kind": ["directivity", "sum", "fields"]}],
}


def check_pandas(folder, **dialect):
    tables = json.loads((folder / "manifest.json").read_text())["tables"]
    assert len(tables) == 13
    for name in (entry["name"] for entry in tables):
        parquet = pd.read_parquet(folder / f"{name}.parquet")
        csv = pd.read_csv(folder / f"{name}.csv", **EXACT, **dialect)
        assert list(csv.columns) == list(parquet.columns) and len(csv) == len(parquet) > 0, name
        for column in csv:
            cells = [[None if pd.isna(cell) else cell for cell in frame[column]] for frame in (csv, parquet)]
            if column in TEXT:
                cells[0] = [cell and cell.removeprefix("'") for cell in cells[0]]
            elif column in FLAGS:
                # pandas has no boolean column with empty cells, so the cells themselves are checked.
                assert all(cell is None or isinstance(cell, bool) for cell in cells[0] + cells[1]), (name, column)
            else:
                assert all(frame[column].dtype.kind in "if" for frame in (csv, parquet)), (name, column)
            assert cells[0] == cells[1], (name, column)


def check_spreadsheet(folder, options):
    profile = f"-env:UserInstallation={(SCRATCH / 'office').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        f"--infilter=CSV:{options}",
        "--convert-to",
        "fods",
        "--outdir",
        folder,
        folder / "summary.csv",
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    local = lambda name: name.rpartition("}")[2]  # noqa: E731
    rows = []
    for row in (node for node in ElementTree.parse(folder / "summary.fods").iter() if local(node.tag) == "table-row"):
        cells = [
            {"text": "".join(cell.itertext()).strip(), **{local(key): value for key, value in cell.items()}}
            for cell in row
        ]
        rows.append([cell for cell in cells for _ in range(int(cell.get("number-columns-repeated", 1)))])
    expected = pd.read_parquet(folder / "summary.parquet")
    assert not any("formula" in cell for row in rows for cell in row)
    for job, row in enumerate(rows[1 : len(expected) + 1]):
        cells = dict(zip(expected.columns, row, strict=False))
        assert (
            cells["case"]["value-type"] == "string" and cells["case"]["text"].removeprefix("'") == expected.case[job]
        ), cells["case"]
        for column in ("steering_azimuth_deg", "worst_psll_db"):
            assert (
                cells[column]["value-type"] == "float"
                and abs(float(cells[column]["value"]) - expected[column][job]) < 1e-9
            ), cells[column]


def check_replay():
    """The manual's ten lines, on a study with every error that they handle."""
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/tables.md").read_text(), re.S)[1]
    assert len(code.splitlines()) <= 10
    run(
        "output/array_b",
        ROOT / "studies/paper/array_b.yaml",
        "monte_carlo=",
        "plots=",
        "errors.x=1 mm",
        "errors.y=1 mm",
    )
    os.chdir(SCRATCH)
    scope = {}
    exec(code, scope)
    assert abs(scope["level"] - scope["case"].bound_level) < 1e-9


def check_schema():
    schema = json.loads(iastudy("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    studies = [*(ROOT / "studies").rglob("*.yaml"), *(ROOT / "tests/reference").glob("*.yaml")]
    for study in [EVERYTHING, *(yaml.safe_load(path.read_text()) for path in studies)]:
        validator.validate(study)
    validator.validate({"array": {"geometry": "Linear", "unit": "MM"}, "output": {"formats": "CSV", "patterns": "No"}})
    for mistake in (
        {"errors": {"phse": 5}},
        {"errors.phase": "5 mm"},
        {"sweep": {"taper.windw": ["hann"]}},
        {"cases": {"a": {"engine": {"method": "fast"}}}},
    ):
        assert not validator.is_valid({"wave": WAVE, **mistake}), mistake
    return len(studies)


commas, semicolons = (
    run("commas", EVERYTHING),
    run("semicolons", EVERYTHING, "output.csv={separator: ';', decimal: ','}"),
)
check_pandas(commas)
check_pandas(semicolons, sep=";", decimal=",")
# The separator, the quote, UTF-8, the first line, and for the second a German locale.
check_spreadsheet(commas, "44,34,76,1,,1033")
check_spreadsheet(semicolons, "59,34,76,1,,1031")
check_replay()
print(
    f"readers: 13 tables agree in pandas, the summary opens in LibreOffice, and {check_schema()} studies fit the schema"
)
