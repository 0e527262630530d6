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


BROWSER = [
    shutil.which("chromium") or "chromium-browser",
    *QUIET.split(),
    f"--user-data-dir={SCRATCH / 'browser'}",
    "--window-size=1100,3600",
    *["--no-sandbox"] * (os.geteuid() == 0),
]


def load(folder):
    iastudy("plot", folder)
    page = (folder / "report.html").as_uri()
    subprocess.run(
        [*BROWSER, f"--screenshot={SHOTS / folder.name}.png", page], check=True, capture_output=True, timeout=120
    )
    dom = subprocess.run([*BROWSER, "--dump-dom", page], check=True, capture_output=True, text=True, timeout=120).stdout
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


def overflow(folder, width, media):
    """How many pixels the widest part of the report sticks out of a page, with the styles of that medium."""
    probe = """<script>document.body.style.width = `${WIDTH}px`; document.body.style.boxSizing = 'border-box';
    const right = document.body.getBoundingClientRect().right;
    const parts = [...document.querySelectorAll('table, figure > svg, pre, p')];
    document.title = `over ${Math.max(...parts.map(part => part.getBoundingClientRect().right - right))} px`</script>"""
    page = (folder / "report.html").read_text().replace("@media print", media)
    (SCRATCH / "probe.html").write_text(page + probe.replace("${WIDTH}", str(width)))
    command = [*BROWSER, "--dump-dom", (SCRATCH / "probe.html").as_uri()]
    dom = subprocess.run(command, check=True, capture_output=True, text=True, timeout=120).stdout
    return float(dom.split("<title>over ")[1].split()[0])


WORKED = "echosounder satcom headset monopulse base-station mimo-radar aesa ultrasound towed-array"
WORKED += " anti-jam hull-sonar therapy"
for name in WORKED.split():
    folder = run(name, ROOT / f"studies/templates/{name}.yaml")
    dom = load(folder)
    assert "Passed." in dom and 'class="warning"' not in dom and "the array that you meant" in dom
    # A4 less its margins is 688 px wide.
    assert overflow(folder, 1070, "@media print") < 1 and overflow(folder, 688, "@media all") < 1, name
print(f"report: every page loads and fits; screenshots in {SHOTS}")
