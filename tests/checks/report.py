"""Loads reports of 1 job and of 10,000 in headless Chromium, and keeps their screenshots."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from common import LINE, ROOT, SCRATCH, WAVE, iastudy, run

SHOTS = Path(sys.argv[1]).resolve()
SHOTS.mkdir(parents=True, exist_ok=True)
QUIET = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
HOSTILE = "<script>document.title='ran'</script>"


def load(folder):
    iastudy("plot", folder)
    command = [
        shutil.which("chromium") or "chromium-browser",
        *QUIET.split(),
        f"--user-data-dir={SCRATCH / 'browser'}",
        "--window-size=1280,2600",
    ]
    if os.geteuid() == 0:
        command.append("--no-sandbox")
    page = (folder / "report.html").as_uri()
    subprocess.run(
        [*command, f"--screenshot={SHOTS / folder.name}.png", page], check=True, capture_output=True, timeout=120
    )
    dom = subprocess.run([*command, "--dump-dom", page], check=True, capture_output=True, text=True, timeout=120).stdout
    assert (SHOTS / f"{folder.name}.png").stat().st_size > 20_000 and len(dom) < 1_500_000
    assert (
        "<svg" in dom
        and "The study as run" in dom
        and "<script" not in dom
        and "<title>ran" not in dom
        and " src=" not in dom
    )
    return dom


assert "Passed." in load(run("one", ROOT / "studies/templates/budget.yaml", "backtrack=[{at: psll}]"))
many = {
    "wave": WAVE,
    "array": LINE,
    "taper": {"window": "chebyshev", "sidelobe": 30},
    "scan": {"azimuth": {"step": 3}},
    "cases": {HOSTILE: {}, "coupled": {"errors.coupling": "1 %"}},
    "sweep": {
        "errors.gain": {"from": "0.1 %", "to": "5 %", "points": 50},
        "errors.phase": {"from": 0.05, "to": 5, "points": 100},
    },
    "requirements": {"worst_psll_db": {"max": -21}},
}
dom = load(run("many", many, status=1))
assert "Failed." in dom and "of 10000" in dom and "&lt;script&gt;" in dom
print(f"report: both pages load; screenshots in {SHOTS}")
