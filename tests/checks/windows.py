"""Runs the Windows build under Wine, and compares what it writes with what the Linux build writes."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from common import LINE, ROOT, SCRATCH, WAVE, run, table

BIN = Path(sys.argv[1]).absolute()
DESK = SCRATCH / "Mes études"
DESK.mkdir()
os.environ.update(WINEPREFIX=str(BIN.parent / "wine"), WINEDEBUG="-all", LC_ALL="C.UTF-8")
# Wine then fetches neither .NET nor a browser for its new prefix.
os.environ.update(WINEDLLOVERRIDES="mscoree,mshtml=")
PROGRAM = ["wine", BIN / "iastudy.exe"]
SMALL = {"wave": WAVE, "array": LINE, "errors": {"gain": "5 %"}}


def windows(*arguments, status=0, text=None):
    ended = subprocess.run([*PROGRAM, *arguments], cwd=DESK, capture_output=True, text=True, input=text)
    assert ended.returncode == status, (arguments, ended.returncode, ended.stderr)
    return ended


def write(name, /, **keys):
    (DESK / name).write_text(json.dumps({**SMALL, **keys}))
    return name


def tables(folder):
    return {path.name: path.read_bytes() for path in (DESK / folder).glob("*.csv")}


def the_papers_study_agrees_with_linux():
    (DESK / "l'étude 1.yaml").write_bytes((ROOT / "studies/psll.yaml").read_bytes().replace(b"\n", b"\r\n"))
    windows("run", "l'étude 1.yaml", "--output", "résultats 1\\psll")
    ours, linux = DESK / "résultats 1/psll", run("psll", ROOT / "studies/psll.yaml")
    for path in sorted(linux.glob("*.parquet")):
        found, expected = table(ours, path.stem), table(linux, path.stem)
        numbers = list(expected.select_dtypes("float"))
        assert found.drop(columns=numbers).equals(expected.drop(columns=numbers)), path.name
        np.testing.assert_allclose(found[numbers], expected[numbers], rtol=1e-9, atol=1e-9, err_msg=path.name)
        print(f"  {path.stem}: {len(found)} rows, {'the same bits' if found.equals(expected) else 'within 1e-9'}")
    windows("plot", "résultats 1/psll")
    assert "<svg" in (ours / "report.html").read_text() and (ours / "fig11_psll.svg").exists()


def a_study_comes_from_standard_input_and_names_a_file():
    (DESK / "données").mkdir()
    (DESK / "données/mes poids.csv").write_text("amplitude\r\n" + "1\r\n" * 8)
    windows("run", "-", text=json.dumps({**SMALL, "taper": {"path": "données\\mes poids.csv"}}))
    assert tables("output/stdin")


def a_killed_run_resumes():
    long = write("long.yaml", monte_carlo={"samples": 20_000}, sweep={"array.elements": list(range(20, 32))})
    windows("run", long, "--output", "whole")
    with subprocess.Popen([*PROGRAM, "run", long, "--output", "killed", "--threads", "1"], cwd=DESK) as running:
        while sum(path.stat().st_size for path in DESK.glob("killed/.iastudy/*.checkpoint")) < 1_000_000:
            assert running.poll() is None, "the run ended before it could be killed"
            time.sleep(0.01)
        assert "another" in windows("run", long, "--output", "killed", status=2).stderr
        running.kill()
    subprocess.run(["wineserver", "--wait"], check=True)
    assert "resum" in windows("run", long, "--output", "killed").stderr.lower()
    assert tables("killed") == tables("whole")
    assert {path.name for path in (DESK / "killed").iterdir()} == {path.name for path in (DESK / "whole").iterdir()}


def shards_merge():
    study = write("shards.yaml", sweep={"array.elements": [4, 5, 6]})
    windows("run", study, "--output", "at once")
    for shard in ("1/2", "2/2"):
        windows("run", study, "--shard", shard)
    windows("merge", "output/shards")
    assert tables("output/shards") == tables("at once")


def an_open_or_read_only_table_is_named_and_kept():
    study, summary = write("held.yaml"), DESK / "output/held/summary.csv"
    windows("run", study)
    before, change = tables("output/held"), "--set=errors.gain=1%"
    hold = ["wine", BIN / "hold_open.exe", "output\\held\\summary.csv"]
    with subprocess.Popen(hold, cwd=DESK, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline().startswith(b"held")
        assert "summary.csv is open in another program" in windows("run", study, change, status=3).stderr
    summary.chmod(0o444)
    assert "summary.csv is read-only" in windows("run", study, change, status=3).stderr
    assert tables("output/held") == before
    summary.chmod(0o644)
    windows("run", study, change)
    assert tables("output/held") != before


def names_that_differ_in_case_share_no_folder():
    upper, lower = write("upper.yaml", name="A"), write("lower.yaml", name="a")
    assert "also writes to" in windows("run", upper, lower, status=2).stderr
    windows("run", upper)
    assert "differs only in case" in windows("run", lower, status=2).stderr


def no_file_is_named_after_a_device():
    windows("run", write("device.yaml", name="con", plots=[{"kind": "bounds", "name": "AUX"}]))
    windows("plot", "output/_con_")
    assert (DESK / "output/_con_/_AUX_.svg").stat().st_size > 0


for check in (
    the_papers_study_agrees_with_linux,
    a_study_comes_from_standard_input_and_names_a_file,
    a_killed_run_resumes,
    shards_merge,
    an_open_or_read_only_table_is_named_and_kept,
    names_that_differ_in_case_share_no_folder,
    no_file_is_named_after_a_device,
):
    check()
    print(f"windows: {check.__name__.replace('_', ' ')}")
