"""The module as a user meets it. These tests run against an installed wheel; see `make check-wheel`."""

import copy
import functools
import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import iastudy

LINE = {
    "wave": {"frequency": "20 kHz", "speed": 1500},
    "array": {"geometry": "linear", "elements": 8, "pitch": "0.5 lambda"},
    "errors": {"gain": "5 %", "phase": "3 deg"},
    "scan": {"azimuth": {"from": -90, "to": 90, "points": 181}},
}
ENDLESS = {
    **LINE,
    "monte_carlo": {"samples": 1_000_000},
    "sweep": {"array.elements": list(range(500, 540))},
    "output": {"formats": ["parquet"]},
}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_dict_gives_the_tables_of_the_same_file():
    Path("-my étude.yaml").write_text(json.dumps(LINE))
    from_file, from_dict = iastudy.run(Path("-my étude.yaml"), "résultats 1"), iastudy.run(LINE, threads=1)
    pd.testing.assert_frame_equal(from_file.patterns, from_dict.patterns)
    pd.testing.assert_frame_equal(iastudy.load("résultats 1").summary, from_dict.summary)
    assert from_file.folder == Path("résultats 1").absolute()
    assert not Path("output").exists()
    assert copy.deepcopy(from_dict).tables == from_dict.tables


def test_numpy_values_reach_the_plain_sum():
    x = np.array([0, 0.031, 0.07, 0.1])
    weights = np.array([0.5 - 1e-7j, 1 + 0.25j, -0.3 - 0.4j, 1e-5j])
    study = {
        **LINE,
        "wave": {"frequency": np.float32(20e3), "speed": np.int64(1500)},
        "array": {"geometry": "points", "unit": "m", "positions": [(at, 0, 0) for at in x]},
        "taper": {"window": "custom", "weights": weights},
    }
    patterns = iastudy.run(study).patterns
    phase = 2 * np.pi / 0.075 * np.outer(np.sin(np.radians(patterns.azimuth_deg)), x)
    level = abs(np.exp(1j * phase) @ weights) / abs(weights).sum()
    np.testing.assert_allclose(10 ** (patterns.nominal_db / 20), level, atol=1e-9)


def test_every_table_has_the_case_and_the_swept_columns_from_parquet_and_csv():
    cases = {"=1+1": {}, "NA": {"errors.gain": "1 %"}, "'😀\x85": {}}
    study = {**LINE, "cases": cases, "sweep": {"errors.phase": np.arange(1, 3)}}
    parquet = iastudy.run(study)
    csv = iastudy.run(study, set={"output": {"formats": ["csv"], "csv": {"separator": ";", "decimal": ","}}})
    assert list(parquet.summary.case.unique()) == list(cases)
    for name in parquet.tables:
        frame = getattr(parquet, name)
        assert frame.groupby(["case", "errors_phase_deg"]).job.nunique().tolist() == [1] * 6
        numbers = frame.select_dtypes("number").columns
        np.testing.assert_array_equal(frame[numbers], getattr(csv, name)[numbers].astype(float))
        assert frame.case.tolist() == getattr(csv, name).case.tolist()


@pytest.mark.parametrize("edit", [lambda text: text.replace(",", ";"), lambda text: text.splitlines()[0]])
def test_an_edited_summary_gives_no_verdict(edit):
    results = iastudy.run(LINE, set={"requirements.worst_psll_db.max": -50, "output.formats": ["csv"]})
    path = results.folder / "summary.csv"
    path.write_text(edit(path.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(iastudy.RunError, match="summary.csv"):
        _ = results.passed


def test_the_verdict_is_true_false_or_none():
    assert iastudy.run(LINE).passed is None
    assert iastudy.run(LINE, set={"requirements.worst_psll_db": {"max": -5}}).passed is True
    missed = iastudy.run({**LINE, "name": "<b>", "requirements": {"worst_psll_db": {"max": -50}}})
    missed.summary["passed"] = True
    assert missed.passed is False
    assert "FAILED" in missed._repr_html_() and "&lt;b&gt;" in missed._repr_html_()
    assert "<svg" in missed.report().read_text(encoding="utf-8")


def test_edits_are_a_dict_or_the_command_lines_text():
    exact = iastudy.run(LINE, set={"errors": None}).summary
    assert exact.worst_psll_db[0] == pytest.approx(exact.nominal_psll_db[0], abs=0.01)
    assert len(iastudy.run(LINE, set=["sweep.array.elements=[4, 5, 6]"]).summary) == 3
    assert "3 jobs" in iastudy.plan(LINE, set={"sweep.array.elements": range(4, 7)})


def test_errors_carry_the_programs_message():
    with pytest.raises(iastudy.StudyError, match=r"(?s)gian.*gain"):
        iastudy.run({**LINE, "errors": {"gian": 0.1}})
    with pytest.raises(iastudy.StudyError, match="missing.yaml"):
        iastudy.plan("missing.yaml")
    for bad in (float("nan"), {1, 2}):
        with pytest.raises(iastudy.StudyError, match="errors.gain"):
            iastudy.run({**LINE, "errors": {"gain": bad}})
    with pytest.raises(iastudy.StudyError, match="no finished results"):
        iastudy.load(".")
    with pytest.raises(AttributeError, match="summary, patterns"):
        _ = iastudy.run(LINE).budgets
    Path("file").touch()
    with pytest.raises((iastudy.RunError, iastudy.StudyError), match="file"):
        iastudy.run(LINE, "file/inside")


def test_results_never_read_a_later_runs_tables():
    first = iastudy.run(LINE, "same")
    iastudy.run(LINE, "same", set={"array.elements": 9})
    with pytest.raises(iastudy.RunError, match="replaced"):
        _ = first.patterns


def test_warnings_are_shown_and_kept(capsys):
    results = iastudy.run(LINE, set={"array.pitch": "2 lambda"})
    assert results.warnings and results.warnings[0] in capsys.readouterr().err


def test_the_command_and_the_module_are_one_program():
    program = shutil.which("iastudy", path=sysconfig.get_path("scripts"))
    versions = [subprocess.check_output([*how, "--version"]) for how in ([program], [sys.executable, "-m", "iastudy"])]
    assert versions[0] == versions[1]
    assert subprocess.run([sys.executable, "-m", "iastudy", "run", "missing.yaml"]).returncode == 2


def test_a_module_without_its_program_takes_the_one_on_the_path():
    shutil.copytree(Path(iastudy.__file__).parent, "iastudy")
    script = [sys.executable, "-c", f"import iastudy; print(iastudy.plan({LINE}))"]
    found = subprocess.run(script, env={**os.environ, "PATH": sysconfig.get_path("scripts")}, capture_output=True)
    assert b"1 job" in found.stdout
    assert b"on the PATH" in subprocess.run(script, env={**os.environ, "PATH": "."}, capture_output=True).stderr


@pytest.mark.skipif(sys.platform != "linux", reason="looks for the program in /proc")
def test_progress_is_shown_and_an_interrupt_reaches_the_program():
    script = f"import iastudy; iastudy.run({ENDLESS}, 'out')"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as python:
        assert python.stderr.read(10) == b"progress: "
        program = Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text().strip()
        python.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in python.stderr.read()
    time.sleep(0.1)
    assert program and not Path(f"/proc/{program}").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="looks for the program in /proc")
def test_the_program_ends_when_python_is_killed():
    script = f"import iastudy; iastudy.run({ENDLESS}, 'out')"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as python:
        assert python.stderr.read(10) == b"progress: "
        program = Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text().strip()
        python.kill()
    for _ in range(300):
        # An ended process has no program, even before it is reaped.
        if not Path(f"/proc/{program}/exe").exists():
            return
        time.sleep(0.1)
    os.kill(int(program), signal.SIGKILL)
    pytest.fail("the program is still running")


def test_temporary_results_go_when_they_are_no_longer_used(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with ProcessPoolExecutor(2) as pool:
        results = list(pool.map(functools.partial(iastudy.run, threads=1), [LINE] * 6))
    assert all(len(each.patterns) == 181 for each in results)
    assert len(list(tmp_path.glob("iastudy-*"))) == 6
    del results
    assert not list(tmp_path.glob("iastudy-*"))
    report = iastudy.run(LINE).report()
    assert "<title>study</title>" in report.read_text(encoding="utf-8")


def test_a_large_edit_works():
    weights = np.random.default_rng(0).uniform(0.5, 1, 20_000)
    assert "20000" in iastudy.plan(
        LINE, set={"array.elements": 20_000, "taper": {"window": "custom", "weights": weights}}
    )


def test_errors_name_the_key_in_the_dict():
    with pytest.raises(iastudy.StudyError, match=r"--> study\['backtrack'\]\[1\]\['at'\]") as raised:
        iastudy.run({**LINE, "backtrack": [{"at": 3}, {"at": "3 kg"}]})
    assert "stdin" not in str(raised.value)
    with pytest.raises(iastudy.StudyError, match=r"--> set\['errors.gain'\]"):
        iastudy.run(LINE, set={"errors.gain": "3 kg"})


def test_a_data_frame_or_a_matrix_stands_for_a_file(tmp_path):
    frame = pd.DataFrame({"element": range(8), "gain_db": np.linspace(-1, 1, 8), "phase_deg": np.arange(8) % 3})
    frame.to_csv(tmp_path / "unit.csv", index=False)
    from_file = iastudy.run({**LINE, "offsets": {"path": tmp_path / "unit.csv"}}).summary
    from_frame = iastudy.run({**LINE, "offsets": {"path": frame.set_index("element")}}).summary
    assert from_frame["worst_psll_db"][0] == from_file["worst_psll_db"][0]

    weights = np.hanning(10)[1:-1]
    listed = iastudy.run({**LINE, "taper": {"window": "custom", "weights": weights}}).summary
    from_matrix = iastudy.run(LINE, set={"taper.path": weights}).summary
    assert from_matrix["worst_psll_db"][0] == pytest.approx(listed["worst_psll_db"][0], abs=1e-9)
