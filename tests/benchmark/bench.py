"""The figures of docs/performance.md, from one run: `make bench`, or name sections to run only those."""

import csv
import json
import math
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

# NumPy gets one thread like the rest, and its BLAS picks the kernel for this processor.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(name, None)

import numpy as np  # noqa: E402
from scipy.fft import fft2  # noqa: E402
from scipy.signal.windows import taylor  # noqa: E402
from scipy.special import j1  # noqa: E402

ROOT = Path(__file__).resolve().parents[2]
SCRATCH = tempfile.TemporaryDirectory(dir=ROOT / "output")
COUPLED = {"gain": "5 %", "phase": "5 deg", "coupling": "5 %"}
MODELS: dict[str, dict] = {
    "gain": {"errors": {"gain": "5 %"}},
    "gain, phase": {"errors": {"gain": "5 %", "phase": "5 deg"}},
    "coupled": {"errors": COUPLED},
    "piston, tilt, position": {
        "element": {"pattern": "piston", "diameter": "0.45 lambda"},
        "errors": {**COUPLED, "tilt": "2 deg", "x": "0.01 lambda", "y": "0.01 lambda"},
    },
}


def build() -> tuple[str, str]:
    """The paths of the program and of the kernel timer."""
    command = "cargo build --release --locked --features internals --bins --bench kernels --message-format=json"
    lines = subprocess.run(command.split(), cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    built = {made["target"]["name"]: made["executable"] for made in map(json.loads, lines) if made.get("executable")}
    return built["iastudy"], built["kernels"]


PROGRAM, KERNELS = build()


def study(elements: int, directions: int, **keys: object) -> dict:
    """A half-wavelength arc that spans one radian."""
    return {
        "wave": {"frequency": "20 kHz", "speed": 1500},
        "array": {"geometry": "arc", "elements": elements, "pitch": "0.5 lambda", "radius": f"{elements / 2} lambda"},
        "taper": {"window": "taylor", "sidelobe": 30},
        "scan": {"azimuth": {"from": -90, "to": 90, "points": directions}},
        "output": {"formats": ["parquet"]},
        "errors": COUPLED,
        **keys,
    }


def line(elements: int) -> dict:
    return {"geometry": "linear", "elements": elements, "pitch": "0.5 lambda"}


def kernel_ns(kind: str, keys: dict) -> float:
    return float(
        subprocess.run(
            [KERNELS], input=f"{kind} {json.dumps(keys)}\n", text=True, check=True, stdout=subprocess.PIPE
        ).stdout
    )


def best_seconds(work: Callable[[], object], passes: int) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(passes))


def in_turn(first: Callable[[], float], second: Callable[[], float], passes: int = 3) -> tuple[float, float]:
    """The best of each, taken alternately so that a busy spell of the host slows both."""
    firsts, seconds = zip(*((first(), second()) for _ in range(passes)), strict=True)
    return min(firsts), min(seconds)


def numpy_seconds(elements: int, directions: int) -> float:
    """`abs(exp(1j * phase) @ w)` alone: the phases are worked out beforehand and not timed."""
    along = (np.arange(elements) - (elements - 1) / 2) / elements
    azimuth = np.radians(np.linspace(-90, 90, directions))
    phase = np.pi * elements * (np.cos(azimuth[:, None] - along) - np.cos(azimuth)[:, None] - np.cos(along) + 1)
    w = np.full(elements, 1 / elements, dtype=complex)
    return best_seconds(lambda: abs(np.exp(1j * phase) @ w), 3)


def process(keys: dict | str, threads: int, passes: int = 3, prefix: tuple[str, ...] = ()) -> tuple[float, float]:
    """The seconds and the peak megabytes of a whole run, of a shipped study or of these keys."""
    scratch = Path(SCRATCH.name)
    path = ROOT / keys if isinstance(keys, str) else scratch / "study.yaml"
    if not isinstance(keys, str):
        path.write_text(json.dumps(keys))
    # A child of this process would start with NumPy's memory on its account, so GNU time starts it.
    timer = ["time", "-f", "%M", "-o", str(scratch / "peak")]
    command = [
        *timer,
        *prefix,
        PROGRAM,
        "run",
        str(path),
        "--quiet",
        "--threads",
        str(threads),
        "--output",
        str(scratch / "out"),
    ]
    seconds = []
    for _ in range(passes):
        seconds.append(best_seconds(lambda: subprocess.run(command, check=True, stderr=subprocess.DEVNULL), 1))
        shutil.rmtree(scratch / "out")
        if seconds[-1] > 8:
            break
    return min(seconds), int((scratch / "peak").read_text()) / 1000


def row(*cells: object) -> None:
    print(
        "| "
        + " | ".join(
            f"{cell:.3g}"
            if isinstance(cell, float) and cell < 100
            else f"{cell:.0f}"
            if isinstance(cell, float)
            else str(cell)
            for cell in cells
        )
        + " |",
        flush=True,
    )


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def kernels() -> None:
    heading(
        "Nanoseconds for one element in one direction, on one thread",
        "elements",
        "errors",
        "floor",
        "exact",
        "polygon 1e-4",
        "polygon 1e-6",
        "NumPy",
        "exact / floor",
        "exact / NumPy",
        "polygon 1e-6 / exact",
    )
    for elements in (8, 32, 1024):
        directions = max(201, 1_000_000 // elements) | 1
        numpy = 1e9 * numpy_seconds(elements, directions) / (elements * directions)
        for label, model in MODELS.items():
            floor, exact = (kernel_ns(kind, study(elements, directions, **model)) for kind in ("nominal", "bounds"))
            coarse, fine = (
                kernel_ns(
                    "bounds",
                    study(
                        elements,
                        max(12, 4000 // elements),
                        engine={"method": "polygon", "tolerance": tolerance},
                        **model,
                    ),
                )
                for tolerance in (1e-4, 1e-6)
            )
            row(elements, label, floor, exact, coarse, fine, numpy, exact / floor, exact / numpy, fine / exact)


def against_numpy() -> None:
    heading(
        "Whole process on one thread, against NumPy's nominal pattern alone",
        "elements × directions",
        "iastudy (s)",
        "NumPy (s)",
        "ratio",
    )
    for elements, directions in ((32, 400_001), (256, 60_001), (1024, 30_001)):
        ours, numpy = process(study(elements, directions), 1)[0], numpy_seconds(elements, directions)
        row(f"{elements} × {directions:,}", ours, numpy, ours / numpy)


def ratios() -> None:
    heading("Ratios of whole runs, and of the kernel alone", "what", "whole process", "kernel")

    def compare(label: str, slow: dict, fast: dict, work: float = 1.0) -> None:
        thinned = [{**keys, "scan": {"azimuth": {"points": 2001}}} for keys in (slow, fast)]
        row(
            label,
            process(slow, 1)[0] / process(fast, 1)[0] / work,
            kernel_ns("bounds", thinned[0]) / kernel_ns("bounds", thinned[1]),
        )

    piston = {"element": MODELS["piston, tilt, position"]["element"], "errors": {**COUPLED, "tilt": "2 deg"}}
    compare("pistons with tilt / omnidirectional, 256 × 60,001", study(256, 60_001, **piston), study(256, 60_001))
    compare(
        "an element and direction, 10,240 × 300,001 / 1024 × 30,001",
        study(10_240, 300_001),
        study(1024, 30_001),
        100,
    )
    compare(
        "an element and direction, 10,240 × 30,001 / 1024 × 30,001",
        study(10_240, 30_001),
        study(1024, 30_001),
        10,
    )


def modules() -> None:
    sizes = (2, 4, 8, 32)
    heading(
        "With modules / without, on one thread: the whole process, and in brackets the kernel",
        "array",
        "elements × directions",
        *(f"modules of {size}" for size in sizes),
    )
    shared = {"gain": "2 %", "phase": "3 deg", "x": "0.01 lambda"}

    def compare(label: str, elements: int, directions: int, moved: dict = shared, **keys: object) -> None:
        def cost(**more: object) -> np.ndarray:
            whole = process(study(elements, directions, **keys, **more), 1, 2 if elements > 1000 else 3)[0]
            return np.array([whole, kernel_ns("bounds", study(elements, 1001, **keys, **more))])

        before = cost()
        costs = [cost(modules={"size": size, "errors": moved}) for size in sizes if size < elements]
        plain = np.minimum(before, cost())
        cells = ["{:.1f} ({:.1f})".format(*own / plain) for own in costs]
        row(label, f"{elements} × {directions:,}", *cells, *[""] * (len(sizes) - len(cells)))

    for elements, directions in ((16, 30_001), (256, 30_001), (1024, 1801), (1024, 30_001)):
        compare("arc", elements, directions)
        compare("line", elements, directions, array=line(elements))
    compare("line, modules ±30°", 1024, 30_001, {"phase": "30 deg"}, array=line(1024))


def sweep(jobs: int, directions: int, **keys: object) -> dict:
    return study(32, directions, sweep={"errors.phase": {"from": 1, "to": 5, "points": jobs}}, **keys)


def side_by_side(keys: dict, *threads: int) -> float:
    """The seconds until all have ended, of runs that start together with these numbers of threads."""
    folder = Path(SCRATCH.name) / "together"
    folder.mkdir()
    (folder / "study.yaml").write_text(json.dumps(keys))
    start = time.perf_counter()
    runs = [
        subprocess.Popen(
            [PROGRAM, *f"run study.yaml --quiet --threads {count} --output {index}".split()],
            cwd=folder,
            stderr=subprocess.DEVNULL,
        )
        for index, count in enumerate(threads)
    ]
    if any([run.wait() for run in runs]):
        sys.exit("a run failed")
    seconds = time.perf_counter() - start
    shutil.rmtree(folder)
    return seconds


def threads() -> None:
    heading("Two threads against one", "study", "one (s)", "two (s)", "speed-up", "two processes")
    for label, keys in (
        ("one job, 1024 × 300,001", study(1024, 300_001)),
        ("2000 jobs, 32 × 1801", sweep(2000, 1801)),
        ("50,000 random lines of 64", study(64, 1801, array=line(64), monte_carlo={"samples": 50_000})),
        ("1000 random panels of 32 × 32", panel(32, monte_carlo={"samples": 1000})),
        ("the PSLL of 128 × 128", shipped_panel(128)),
    ):
        passes = [[side_by_side(keys, *counts) for counts in ([1], [2], [1, 1])] for _ in range(3)]
        one, two, pair = np.array(passes).T
        # The host's speed drifts, so each ratio is of neighbouring runs.
        row(label, *map(np.median, (one, two, one / two, 2 * one / pair)))


def studies() -> None:
    heading("Whole studies on two threads", "study", "seconds", "peak MB")
    templates = (f"templates/{path.stem}" for path in sorted((ROOT / "studies/templates").glob("*.yaml")))
    for path in (f"studies/{name}.yaml" for name in ("psll", "reciprocal", "panel", *templates)):
        row(path, *process(path, 2))
    for elements in (16, 128):
        tilted = study(
            elements, 1801, array=line(elements), modules={"size": elements // 4, "errors": {"tilt": "1 deg"}}
        )
        row(f"{elements} elements as 4 modules that tilt by 1°, 1801 directions", *process(tilted, 2))


def panel(side: int, **keys: object) -> dict:
    """A square of cosine elements at half a wavelength, steered aside, over its hemisphere."""
    return {
        "wave": {"frequency": "10 GHz", "speed": "light"},
        "array": {"geometry": "grid", "columns": side, "rows": side, "pitch": "0.5 lambda"},
        "element": {"pattern": "cosine"},
        "taper": {"window": "taylor", "sidelobe": 30},
        "steering": {"azimuth": 20, "elevation": 10},
        "errors": {"gain": "0.25 dB", "phase": 2},
        "scan": "all",
        "output": {"formats": ["parquet"], "patterns": False},
        **keys,
    }


def merits() -> None:
    heading("Every figure of merit, on two threads", "array", "without (s)", "with (s)", "peak MB")
    groups = {"metrics": ["directivity", "white_noise_gain", "pointing", "widths"], "probes": [40]}
    for label, keys in (("line of 64", study(64, 1801, array=line(64))), ("32 × 32", panel(32))):
        row(label, process(keys, 2)[0], *process({**keys, **groups}, 2))


def dead() -> None:
    heading("With 2 % dead / with none, on one thread", "elements × directions", "whole process", "kernel")
    for elements, directions in ((64, 1801), (1024, 1801), (1024, 30_001)):
        pair = [
            study(elements, directions, array=line(elements), errors={**COUPLED, "dead": share}) for share in ("2 %", 0)
        ]
        whole = [process(keys, 1)[0] for keys in pair]
        kernel = [kernel_ns("bounds", {**keys, "scan": {"azimuth": {"points": 601}}}) for keys in pair]
        row(f"{elements} × {directions:,}", whole[0] / whole[1], kernel[0] / kernel[1])


def elements() -> None:
    heading("The bounds with each element / with a piston, on one thread", "element", "line", "arc", "arc, with tilt")
    piston = MODELS["piston, tilt, position"]["element"]
    arrays = ({"array": line(256)}, {}, {"errors": {**COUPLED, "tilt": "2 deg"}})
    for element in (
        {"pattern": "rectangular", "width": "0.45 lambda", "height": "5 lambda", "baffle": "soft"},
        {"pattern": "3gpp"},
        {"pattern": "cardioid"},
    ):
        ratios = []
        for keys in arrays:
            timers = [
                lambda own=own, keys=keys: process(study(256, 60_001, element=own, **keys), 1, 1)[0]
                for own in (element, piston)
            ]
            ours, of_piston = in_turn(*timers)
            ratios.append(ours / of_piston)
        row(element["pattern"], *ratios)


def distortions() -> None:
    heading("Distortions, on two threads", "study", "without the pattern table (s)", "with it (s)")
    errors = {"gain": "2 %", "phase": 2}
    towed = {"array": line(96), "steering": {"azimuth": 20}, "mainlobe": {"half_width": 3}, "errors": errors}
    for label, amount, periods in (
        ("line of 96, a ripple of 0.1 λ with a period of 10 to 40 λ", {"y": "0.1 lambda"}, (10, 40)),
        ("line of 96, a ripple of 10° with a period of 3 to 8 λ", {"phase": 10}, (3, 8)),
    ):
        period = {"min": f"{periods[0]} lambda", "max": f"{periods[1]} lambda"}
        keys = study(96, 1801, distortions={"ripple": {"shape": "ripple", "period": period, **amount}}, **towed)
        row(label, *(process({**keys, "output": {"patterns": rows}}, 2)[0] for rows in (False, True)))
    shapes = {"heat": {"shape": "bowl", "y": "0.1 lambda"}, "feed": {"shape": "gradient", "phase": 20}}
    keys = panel(32, mainlobe={"half_width": 8}, errors=errors, distortions=shapes)
    row("32 × 32, a bowl of 0.1 λ and a gradient of 20°, the hemisphere", process(keys, 2)[0], "")


def tapers() -> None:
    heading("The optimal taper, on two threads", "array", "seconds", "peak MB")
    optimal = {"taper": {"window": "optimal"}, "errors": {"gain": "3 %", "phase": 2}}
    for label, keys in (
        ("arc of 32", study(32, 1801, mainlobe={"half_width": 7}, **optimal)),
        ("arc of 128", study(128, 1801, mainlobe={"half_width": 1.6}, **optimal)),
        ("16 × 16", panel(16, mainlobe={"half_width": 13}, **optimal)),
    ):
        row(label, *process(keys, 2))


def fields() -> None:
    heading("8 × 8 with an HFSS file of 1.5 MB for each element, on two threads", "study", "seconds", "peak MB")
    folder = Path(SCRATCH.name)
    theta, phi = np.radians(np.mgrid[0:181:2, 0:361:2]).reshape(2, -1)
    u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    index = ["x,y,z,pattern"]
    for at in range(64):
        x, y = at % 8 / 2, at // 8 / 2
        ripple = 1 + 0.1 * np.exp(1j * (at + 5 * u + 3 * v))
        field = np.cos(theta / 2) ** 4 * ripple * np.exp(2j * np.pi * (x * u + y * v))
        parts = np.column_stack([field * np.cos(phi), -field * np.sin(phi)]).view(float)
        head = "0 180 91\n0 360 181\nFrequencies 1\nFrequency 1e10"
        np.savetxt(folder / f"{at}.ffd", parts, "%.15e", header=head, comments="")
        index.append(f"{x},{y},0,{at}.ffd")
    (folder / "index.csv").write_text("\n".join(index))
    keys = panel(
        8,
        array={"geometry": "file", "path": "index.csv", "unit": "lambda", "broadside": "z"},
        element={"pattern": "field", "component": "x", "reference": "origin"},
        taper={},
        scan={"u": {"step": 0.02}, "v": {"step": 0.02}},
    )
    one = {**keys, "scan": {"azimuth": 20}}
    row("one direction", *process(one, 2))
    row("the same in 20 jobs", *process({**one, "sweep": {"errors.phase": list(range(20))}}, 2))
    row("the certified hemisphere", *process(keys, 2))


def numpy_line(samples: int) -> None:
    dice = np.random.default_rng(1)
    sines = np.sin(np.radians(np.linspace(-90, 90, 1801)))
    signals = np.exp(1j * np.pi * np.outer(np.arange(64), sines))
    errors = dice.uniform(0.95, 1.05, (samples, 64)) * np.exp(1j * dice.uniform(-0.087, 0.087, (samples, 64)))
    levels = abs((errors * taylor(64)) @ signals)
    _ = levels.min(0), levels.max(0), (levels**2).mean(0), levels[:, abs(sines) > 0.05].max(1)


def scipy_panel(samples: int, side: int = 32) -> None:
    """One FFT a sample, padded 16 times."""
    dice = np.random.default_rng(1)
    shape, padded = (side, side), 16 * side
    weights = np.outer(taylor(side), taylor(side))
    sidelobes = np.hypot(*np.meshgrid(*[2 * np.fft.fftfreq(padded)] * 2)) > 3.84 / side
    for _ in range(samples):
        errors = dice.uniform(0.97, 1.03, shape) * np.exp(1j * dice.uniform(-0.035, 0.035, shape))
        abs(fft2(weights * errors, (padded, padded)))[sidelobes].max()


def monte_carlo() -> None:
    heading("Monte Carlo on one thread, over its peer's time", "errors", "line of 64 / NumPy", "32 × 32 / SciPy")

    def ratio(keys: dict, peer: Callable[[int], None], samples: int, passes: int) -> float:
        keys = {**keys, "monte_carlo": {"samples": samples}}
        ours, theirs = in_turn(lambda: process(keys, 1, 1)[0], lambda: best_seconds(lambda: peer(samples), 1), passes)
        return ours / theirs

    plain = {"gain": "0.25 dB", "phase": 2}
    for label, keys in (
        ("gain, phase", {"errors": plain}),
        ("and coupling", {"errors": {**plain, "coupling": "0.5 %"}}),
        (
            "and modules, 2 % dead",
            {"errors": {**plain, "coupling": "0.5 %", "dead": "2 %"}, "modules": {"size": 8, "errors": plain}},
        ),
        (
            "gain, phase, shifts, tilts",
            {
                "errors": {**plain, "x": "0.005 lambda", "y": "0.005 lambda", "tilt": 1},
                "element": {"pattern": "cosine"},
            },
        ),
    ):
        on_line = ratio(study(64, 1801, array=line(64), **keys), numpy_line, 10_000, 7)
        row(label, on_line, ratio(panel(32, **keys), scipy_panel, 1000, 2))


def numpy_directivities(samples: int) -> None:
    """Each of some arcs of 12 tilted cosine elements, integrated on a grid of 40 by 80 directions."""
    dice = np.random.default_rng(1)
    heights, shares = np.polynomial.legendre.leggauss(40)
    height, turn = (part.ravel() for part in np.meshgrid(heights, np.arange(80) * np.pi / 40))
    looks = np.stack([np.sqrt(1 - height**2) * np.sin(turn), np.sqrt(1 - height**2) * np.cos(turn), height], 1)
    angles = (np.arange(12) - 5.5) / 6 / 2
    normals = np.stack([np.sin(angles), np.cos(angles), 0 * angles])
    paths = np.exp(2j * np.pi * looks @ (6 * normals))
    for _ in range(samples):
        factors = taylor(12) * dice.uniform(0.95, 1.05, 12) * np.exp(1j * dice.uniform(-0.087, 0.087, 12))
        responses = np.maximum(looks @ (normals + dice.uniform(-0.01, 0.01, (3, 12))), 0)
        _ = abs((responses * paths) @ factors) ** 2 @ np.tile(shares, 80)


def moved_directivity() -> None:
    heading("The directivity of 3000 random arcs of 12 that tilt, on one thread", "seconds", "NumPy (s)", "ratio")
    errors = {"gain": "5 %", "phase": 5, "tilt": 1}
    keys = study(12, 181, element={"pattern": "cosine"}, errors=errors, monte_carlo={"samples": 3000})
    ours = process({**keys, "metrics": ["directivity"]}, 1)[0] - process(keys, 1)[0]
    theirs = best_seconds(lambda: numpy_directivities(3000), 3)
    row(ours, theirs, ours / theirs)


def shipped_panel(side: int, **keys: object) -> dict:
    """studies/panel.yaml, with a mainlobe that narrows as it grows."""
    errors = {"gain": "0.25 dB", "phase": 2, "y": "0.05 mm", "tilt": 1, "coupling": "-46 dB"}
    steering = {"azimuth": 20, "elevation": 10, "bits": 6}
    return {**panel(side, errors=errors, steering=steering, mainlobe={"half_width": 224 / side}), **keys}


def large() -> None:
    heading(
        "The certified PSLL of large arrays, on two threads",
        "array",
        "seconds",
        "peak MB",
        "/ a quarter of the elements",
    )
    dice = np.random.default_rng(1)

    def irregular(side: int) -> dict:
        places = np.mgrid[:side, :side].reshape(2, -1).T / 2 + dice.uniform(-0.05, 0.05, (side * side, 2))
        array = {"geometry": "points", "unit": "lambda", "positions": np.insert(places, 1, 0, 1).tolist()}
        weights = np.outer(taylor(side), taylor(side)).ravel().tolist()
        errors = {"gain": "0.25 dB", "phase": 2}
        return shipped_panel(side, array=array, taper={"window": "custom", "weights": weights}, errors=errors)

    for label, keys in (
        ("panel", shipped_panel),
        ("panel, ±1 dB and ±10°", lambda side: shipped_panel(side, errors={"gain": "1 dB", "phase": 10})),
        ("irregular panel", irregular),
    ):
        before = None
        for side in (32, 64, 128):
            seconds, peak = process(keys(side), 2)
            row(f"{label}, {side} × {side}", seconds, peak, seconds / before if before else "")
            before = seconds
    short, long = (
        process(study(count, 1801, array=line(count), errors={"gain": "3 %", "phase": 2}), 2)
        for count in (2560, 10_240)
    )
    row("line of 10,240", *long, long[0] / short[0])


def data_sheet_panel(side: int, **keys: object) -> dict:
    """The panel of studies/templates/satcom.yaml, whose errors drown its sidelobes."""
    errors = {"gain": "0.5 dB rms", "phase": "5 deg rms", "dead": "2 %"}
    element = {"pattern": "cosine", "exponent": 0.5}
    return panel(side, errors=errors, element=element, steering={"azimuth": 30, "bits": 6}, **keys)


def data_sheet() -> None:
    heading("Data-sheet errors with 300 samples, on one thread", "array", "seconds", "peak MB", "/ SciPy")
    for side in (32, 64, 128):
        seconds, peak = process(data_sheet_panel(side, monte_carlo={"samples": 300}), 1, 2)
        peer = best_seconds(lambda side=side: scipy_panel(300, side), 1)
        row(f"{side} × {side}", seconds, peak, seconds / peer)


def random_study(dice: random.Random) -> dict:
    """Up to 64 elements, with features combined by chance."""
    count = dice.choice([2, 3, 8, 12, 16, 32, 64])
    side = dice.choice([2, 4, 8])
    keys = {
        "wave": {"frequency": 1500, "speed": 1500},
        "array": dice.choice(
            [
                line(count),
                {"geometry": "arc", "elements": count, "pitch": "0.5 m", "radius": f"{count / 2} m"},
                {"geometry": "ring", "elements": count, "radius": f"{count / 13} m"},
                {"geometry": "grid", "columns": side, "rows": side, "pitch": "0.5 m"},
            ]
        ),
        "element": dice.choice([{}, {"pattern": "cosine"}, {"pattern": "piston", "diameter": "0.45 m"}]),
        "steering": {"azimuth": dice.choice([0, 20, 50])},
        "errors": {"gain": dice.choice(["1 %", "0.5 dB rms"]), "phase": dice.choice([1, "5 deg rms"])},
        "output": {"formats": ["parquet"]},
    }
    for key, value in (("tilt", 2), ("x", "0.01 m"), ("coupling", "2 %"), ("dead", 1)):
        if dice.random() < 0.25:
            keys["errors"][key] = value
    for key, value in (
        ("taper", {"window": "taylor", "sidelobe": 30}),
        ("scan", "all"),
        ("metrics", dice.sample(["directivity", "pointing", "widths"], 2)),
        ("monte_carlo", {"samples": 299}),
        ("modules", {"size": 2, "errors": {"phase": 2}}),
        ("requirements", {"mask": {"off_axis": [40, 80], "max": [-3, -8]}}),
    ):
        if dice.random() < 0.35:
            keys[key] = value
    for more in (
        {"transmit": "same"},
        {"transmit": {"mode": "mimo", "array": {**line(2), "pitch": "4 lambda"}}},
        {"wave.band": {"width": "5 %"}},
        {"distortions": {"heat": {"shape": "bow", "phase": 10}}},
        {"scene": {"signal": 10, "interferers": [{"azimuth": -30, "level": 30}]}, "adaptive": "mvdr"},
        {"taper": {"window": "optimal"}, "mainlobe": {"half_width": 30}},
        {"requirements": {"guaranteed_psll_db": {"max": -3}}, "budget": {"scale": ["gain", "phase"]}},
        {"sweep": {"steering.azimuth": [0, 10, 20, 30]}},
    ):
        if dice.random() < 0.08:
            keys |= more
    return keys


def planned_seconds(path: Path) -> float | None:
    """What `plan` expects on one thread, unless it refuses the study."""
    plan = subprocess.run([PROGRAM, "plan", path, "--threads", "1"], check=False, capture_output=True, text=True)
    found = re.search(r"roughly ([\d.]+) (s|min) on", plan.stdout)
    return float(found[1]) * {"s": 1, "min": 60}[found[2]] if found else None


def random_studies() -> None:
    dice = random.Random(1)
    path = Path(SCRATCH.name) / "study.yaml"
    command = [PROGRAM, "run", path, "--quiet", "--threads", "1", "--output", Path(SCRATCH.name) / "out"]
    timed = []
    for keys in (random_study(dice) for _ in range(150)):
        path.write_text(json.dumps(keys))
        expected = planned_seconds(path)
        if expected is not None:
            taken = best_seconds(lambda: subprocess.run(command, check=False, capture_output=True), 1)
            timed.append((taken, expected, json.dumps(keys)))
    # Below a tenth of a second, start-up is most of the time.
    long = [run for run in timed if max(run[:2]) > 0.1]
    close = [run for run in long if 1 / 3 <= run[0] / run[1] <= 3]
    print(f"\n{len(close)} of the {len(long)} estimates over 0.1 s are within a factor of 3")
    for title, runs in (
        (f"The slowest of {len(timed)} random studies, on one thread", sorted(timed, reverse=True)),
        ("The worst estimates among them", sorted(long, key=lambda run: -abs(math.log(run[0] / run[1])))),
    ):
        heading(title, "run (s)", "plan (s)", "study")
        for run in runs[:5]:
            row(*run)


def systems() -> None:
    heading("Two-way over one way, on two threads", "study", "one way (s)", "same both ways", "two arrays")
    other = {"taper": {"window": "uniform"}, "errors": {"gain": "3 %", "phase": "3 deg"}}
    for label, keys in (
        ("arc, 256 × 60,001", study(256, 60_001)),
        ("line of 64, 10,000 random arrays", study(64, 1801, array=line(64), monte_carlo={"samples": 10_000})),
        ("the PSLL of 64 × 64", shipped_panel(64)),
    ):
        one, same, two = (process({**keys, **more}, 2)[0] for more in ({}, {"transmit": "same"}, {"transmit": other}))
        row(label, one, same / one, two / one)
    heading("Whole systems, on two threads", "study", "seconds", "peak MB")
    probe = {
        "wave": {"frequency": "2.5 MHz", "speed": 1540, "band": {"width": "70 %", "spectrum": "gaussian"}},
        "array": {"geometry": "linear", "elements": 64, "pitch": "0.3 mm"},
        "element": {"pattern": "rectangular", "width": "0.25 mm", "baffle": "soft"},
        "taper": {"window": "hamming"},
        "transmit": {"taper": {"window": "uniform"}},
        "steering": {"azimuth": 20, "range": "60 mm"},
        "scan": {"range": "60 mm"},
        "errors": {"gain": "0.5 dB", "phase": "3 deg"},
        "monte_carlo": {"samples": 300},
    }
    row("a focused probe of 64 with a 70 % band, both ways, with 300 random probes", *process(probe, 2))
    transmit = {"mode": "mimo", "array": {**line(12), "pitch": "8 lambda"}}
    row("MIMO, 12 × 16", *process(study(16, 1801, array=line(16), transmit=transmit), 2))


def summary_of(cases: list[dict]) -> list[dict[str, str]]:
    scratch = Path(SCRATCH.name)
    keys = {"wave": {"frequency": 1500, "speed": 1500}, "output": {"formats": ["csv"], "patterns": False}}
    (scratch / "study.yaml").write_text(json.dumps({**keys, "cases": {f"c{n}": case for n, case in enumerate(cases)}}))
    command = [PROGRAM, "run", scratch / "study.yaml", "--fresh", "--output", scratch / "out"]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ended.returncode < 2, ended.stderr
    with (scratch / "out" / "summary.csv").open() as table:
        return list(csv.DictReader(table))


def ordinary_array(dice: random.Random, is_virtual: bool) -> dict:
    """A line or an arc with errors of the sizes on data sheets. Each further kind of error comes at random."""
    count = dice.choice([8, 12, 16, 24, 32, 48])
    errors = {"gain": f"{dice.uniform(0.1, 1)} dB", "phase": dice.uniform(1, 8)}
    more = {"coupling": "1 %", "x": "0.005 lambda", "y": "0.005 lambda", "tilt": 1, "dead": int(count > 16)}
    keys = {
        "array": dice.choice(
            [line(count), line(count), {**line(count), "geometry": "arc", "radius": f"{count} lambda"}]
        ),
        "element": {"pattern": dice.choice(["omni", "cosine"])},
        "taper": dice.choice([{"window": "uniform"}, {"window": "taylor", "sidelobe": dice.uniform(20, 35)}]),
        "steering": {"azimuth": dice.uniform(-40, 40)},
        "errors": errors | {key: size for key, size in more.items() if dice.random() < 0.2},
        "scan": {"azimuth": {"step": 1}},
    }
    if dice.random() < 0.25:
        keys["modules"] = {"size": 4, "errors": {"gain": "0.3 dB", "phase": 3}}
    if dice.random() < 0.15:
        keys["distortions"] = {"heat": {"shape": "bow", "phase": 10}}
    if is_virtual:
        transmitters = {"geometry": "linear", "elements": dice.choice([2, 3, 4]), "pitch": "4 lambda"}
        keys |= {"array": line(8), "errors": errors, "transmit": {"mode": "mimo", "array": transmitters}}
    elif dice.random() < 0.2:
        keys["transmit"] = "same"
    return keys


def tightness() -> None:
    heading("The gap from each guarantee to what is reached", "figure", "with a bound", "median", "95th percentile")
    figures = [
        ("beamwidth_min_deg", "beamwidth_min_reached_deg", False),
        ("beamwidth_max_deg", "beamwidth_max_reached_deg", False),
        ("pointing_error_max_deg", "pointing_error_reached_deg", False),
        ("split_beam_error_max_deg", "split_beam_error_max_reached_deg", False),
        ("split_beam_sensitivity_min", "split_beam_sensitivity_min_reached", False),
        ("own_psll_max_db", "own_psll_reached_db", False),
        ("equivalent_beam_angle_min_db", "equivalent_beam_angle_min_reached_db", False),
        ("equivalent_beam_angle_max_db", "equivalent_beam_angle_max_reached_db", False),
        ("islr_max_db", "islr_reached_db", False),
        ("beamwidth_max_deg", "beamwidth_max_reached_deg", True),
        ("pointing_error_max_deg", "pointing_error_reached_deg", True),
        ("worst_psll_db", "worst_psll_reached_db", True),
        ("islr_max_db", "islr_reached_db", True),
    ]
    dice = random.Random(40)
    for is_virtual in (False, True):
        own = [figure[:2] for figure in figures if figure[2] == is_virtual]
        limits = {name: {"min" if "_min" in name else "max": 0} for name, _ in own}
        rows = summary_of([ordinary_array(dice, is_virtual) | {"requirements": limits} for _ in range(100)])
        for name, partner in own:
            pairs = np.array([(float(r[name]), float(r[partner])) for r in rows if r[name] and r[partner]])
            is_level = name.endswith("_db")
            gaps = abs(pairs[:, 0] - pairs[:, 1]) * (1 if is_level else 100 / pairs[:, 1])
            shown = [f"{gap:.2f} dB" if is_level else f"{gap:.1f} %" for gap in np.percentile(gaps, [50, 95])]
            row(f"`{name}`" + ", virtual arrays" * is_virtual, f"{len(pairs)} of {len(rows)}", *shown)


def widths() -> None:
    heading("Beamwidths of a line of 64, on one thread", "each edge alone (s)", "both edges together (s)")
    keys = study(64, 181, array=line(64), errors={"gain": "0.5 dB", "phase": 5})
    row(process(keys, 1)[0], process({**keys, "requirements": {"beamwidth_max_deg": {"max": 90}}}, 1)[0])


def numpy_mvdr(samples: int, azimuths: list[float], levels: list[float]) -> None:
    dice = np.random.default_rng(0)
    signals = np.exp(1j * np.pi * np.outer(np.arange(32), np.sin(np.radians(azimuths))))
    factors = 10 ** dice.uniform(-0.015, 0.015, (samples, 32, 1)) * np.exp(
        0.052j * dice.uniform(-1, 1, (samples, 32, 1))
    )
    columns = factors * signals * 10 ** (np.array(levels) / 20)
    covariances = columns @ columns.conj().transpose(0, 2, 1) + 5 * np.eye(32)
    weights = np.linalg.solve(covariances, np.broadcast_to(signals[:, :1], (samples, 32, 1)))
    powers = abs(weights.conj().transpose(0, 2, 1) @ columns)[:, 0] ** 2
    np.quantile(powers[:, 0] / (powers[:, 1:].sum(1) + (abs(weights) ** 2).sum((1, 2))), 0.01)


def adaptive() -> None:
    heading(
        "MVDR, 32 elements and 3 interferers, on one thread", "guarantee (s)", "10,000 arrays (s)", "NumPy (s)", "ratio"
    )
    azimuths, levels = [20.0, -10, 40, 60], [-5.0, 30, 20, 25]
    interferers = [
        {"azimuth": azimuth, "level": level} for azimuth, level in zip(azimuths[1:], levels[1:], strict=True)
    ]
    keys = study(32, 181, array=line(32), taper={}, errors={"gain": "0.3 dB", "phase": 3}, steering={"azimuth": 20})
    keys |= {"scene": {"signal": levels[0], "interferers": interferers}, "adaptive": {"loading": 6}}
    ours, theirs = in_turn(
        lambda: process({**keys, "monte_carlo": {"samples": 10_000}}, 1, 1)[0],
        lambda: best_seconds(lambda: numpy_mvdr(10_000, azimuths, levels), 1),
    )
    row(process(keys, 1)[0], ours, theirs, ours / theirs)


def sonar(**keys: object) -> dict:
    """The cylinder of studies/templates/hull-sonar.yaml."""
    return {
        "wave": {"frequency": "7.5 kHz", "speed": 1500},
        "array": {"geometry": "cylinder", "columns": 36, "rows": 8, "radius": "0.573 m", "pitch": "0.1 m"},
        "element": {"pattern": "cosine"},
        "taper": {"window": "chebyshev", "sidelobe": 25, "sector": 120},
        "errors": {"gain": "0.5 dB", "phase": 4},
        "modules": {"size": [1, 8], "errors": {"gain": "0.3 dB", "phase": 2}},
        "scan": "circle",
        **keys,
    }


def focal_plane() -> None:
    heading("A plane of 201 × 201 points for 256 pistons, on one thread", "iastudy (s)", "NumPy (s)", "ratio")
    keys = {
        "wave": {"frequency": "1.2 MHz", "speed": 1500},
        "array": {"geometry": "spiral", "broadside": "z", "elements": 256, "diameter": "130 mm", "radius": "140 mm"},
        "element": {"pattern": "piston", "diameter": "6 mm"},
        "steering": {"focus": [0, 0, "140 mm"]},
        "errors": {"gain": "0.5 dB", "phase": 5},
        "scan": {
            "x": {"from": "-20 mm", "to": "20 mm", "points": 201},
            "z": {"from": "100 mm", "to": "180 mm", "points": 201},
        },
        "output": {"formats": ["parquet"]},
    }
    number = np.arange(256)
    flat = 65 * np.sqrt((number + 0.5) / 256) * np.exp(2.4j * number)
    positions = np.stack([flat.real, flat.imag, 140 - np.sqrt(140**2 - abs(flat) ** 2)], axis=1)
    normals, wavenumber = ([0, 0, 140] - positions) / 140, 2 * np.pi / 1.25

    def nominal_field() -> None:
        for z in np.linspace(100, 180, 201):
            rays = np.stack([np.linspace(-20, 20, 201), np.zeros(201), np.full(201, z)], axis=1)[:, None] - positions
            distances = np.linalg.norm(rays, axis=2)
            x = 3 * wavenumber * np.sqrt(np.maximum(1 - ((rays * normals).sum(2) / distances) ** 2, 1e-20))
            abs((2 * j1(x) / x * np.exp(-1j * wavenumber * distances) / distances).sum(1))

    ours, theirs = in_turn(lambda: process(keys, 1, 1)[0], lambda: best_seconds(nominal_field, 1), 2)
    row(ours, theirs, ours / theirs)


def repeated_work() -> None:
    heading("Studies whose jobs or elements have much in common, on one thread", "study", "seconds", "peak MB")
    dice, scratch = np.random.default_rng(0), Path(SCRATCH.name)
    units = (
        f"u{unit},{element},{dice.normal(0, 0.3)},{dice.normal(0, 3)}" for unit in range(50) for element in range(64)
    )
    (scratch / "units.csv").write_text("serial,element,gain_db,phase_deg\n" + "\n".join(units))
    small = {
        "element": {"pattern": "cosine", "exponent": 0.5},
        "errors": {"gain": "0.05 dB", "phase": 0.5},
        "steering": {},
    }
    frequencies = {"wave.frequency": ["9.8 GHz", "10 GHz", "10.1 GHz"]}
    beams = {"steering.azimuth": [-54, -38, -24, -12, 0, 12, 24, 38, 54], "steering.elevation": [-11, 0, 11]}
    normal = {"gain": "0.5 dB rms", "phase": "4 deg rms"}
    patches = {
        "pattern": "field",
        "path": str(ROOT / "studies/data/patch.csv"),
        "component": "rhcp",
        "roll": [0, 90, 180, 270] * 64,
    }
    tilting = {
        "element": {"pattern": "cosine", "exponent": 1.5},
        "modules": {"size": 3, "errors": {"tilt": 0.5, "phase": 2}},
    }
    tilting |= {"taper": {}, "array": {"geometry": "grid", "columns": 4, "rows": 3, "pitch": "0.5 lambda"}}
    optimal = {
        "taper": {"window": "optimal", "freedom": "complex"},
        "mainlobe": {"half_width": 26.6},
        "transmit": tilting,
    }
    band = {"frequency": "20 kHz", "speed": 1500, "band": {"width": "1 %", "points": 4001}}
    for label, keys in (
        (
            "150 hemispheres of measured 8 × 8 panels",
            panel(8, offsets={"path": "units.csv"}, sweep=frequencies, **small),
        ),
        (
            "a hull sonar's 36 beams, with directivity",
            sonar(
                metrics=["directivity"], output={"patterns": False}, sweep={"steering.azimuth": list(range(5, 360, 10))}
            ),
        ),
        (
            "256 solver patterns of four kinds, with directivity and 300 samples",
            panel(16, element=patches, errors=normal, metrics=["directivity"], monte_carlo={"samples": 300}),
        ),
        (
            "a codebook of 27 beams with modules, 300 samples and their tables",
            panel(
                8,
                element={"pattern": "3gpp"},
                errors=normal,
                modules={"size": [2, 2], "errors": normal},
                sweep=beams,
                monte_carlo={"samples": 300},
                output={},
            ),
        ),
        (
            "six optimal weights, with a transmitter whose modules tilt",
            study(6, 81, array=line(6), errors={"gain": "0.3 dB"}, **optimal),
        ),
        (
            "a line of 499 at 4001 frequencies",
            study(
                499,
                5,
                array=line(499),
                wave=band,
                errors={"phase": 2},
                scan={"azimuth": {"from": -1, "to": 1, "step": 0.5}},
            ),
        ),
    ):
        row(label, *process(keys, 1, 1))


def python_module() -> None:
    heading("A small study through the Python module", "command line (ms)", "module (ms)", "with its summary read (ms)")
    # From the checkout, the module takes the program on the PATH.
    os.environ["PATH"] = f"{Path(PROGRAM).parent}{os.pathsep}{os.environ['PATH']}"
    sys.path.insert(0, str(ROOT / "python"))
    import iastudy

    keys, scratch = study(16, 181), Path(SCRATCH.name)
    (scratch / "small.yaml").write_text(json.dumps(keys))
    command = [PROGRAM, "run", scratch / "small.yaml", "--output", scratch / "small"]
    ways = (
        lambda: subprocess.run(command, check=True, capture_output=True),
        lambda: iastudy.run(keys, scratch / "small"),
        lambda: iastudy.run(keys, scratch / "small").summary,
    )
    row(*(1000 * best_seconds(way, 20) for way in ways))


def estimates() -> None:
    heading("What `plan` expects over what a run takes, on one thread", "study", "plan (s)", "run (s)", "ratio")
    templates = (f"studies/templates/{name}.yaml" for name in ("echosounder", "satcom", "headset", "monopulse"))
    for label, keys in (
        *((path, path) for path in ("studies/psll.yaml", "studies/panel.yaml", "studies/optimal.yaml", *templates)),
        ("50,000 random lines of 64", study(64, 1801, array=line(64), monte_carlo={"samples": 50_000})),
        ("1000 random panels of 32 × 32", panel(32, monte_carlo={"samples": 1000})),
        ("the PSLL of 128 × 128", shipped_panel(128)),
        ("a line of 10,240", study(10_240, 1801, array=line(10_240))),
    ):
        taken = process(keys, 1, 1)[0]
        path = ROOT / keys if isinstance(keys, str) else Path(SCRATCH.name) / "study.yaml"
        expected = planned_seconds(path) or math.nan
        row(label, expected, taken, expected / taken)


def scale() -> None:
    heading("Long studies on two threads", "study", "seconds", "peak MB")
    both = {"formats": ["csv", "parquet"]}
    few, many = (process(sweep(jobs, 19, output=both), 2, 2) for jobs in (10_000, 100_000))
    row("10,000 jobs", *few)
    row("100,000 jobs", *many)
    row("50 million pattern rows, in one job", *process(study(8, 50_000_000), 2, 1))
    row("50 million pattern rows, in 1000 jobs", *process(sweep(1000, 50_000, array=line(8)), 2, 1))


def checkpoints() -> None:
    heading("The cost of checkpointing, on one thread", "study", "with (s)", "without (s)", "ratio")
    for label, keys in (("one job, 32 × 2,000,001", study(32, 2_000_001)), ("5000 jobs, 32 × 181", sweep(5000, 181))):
        # The switch exists only in a build with the `internals` feature.
        pairs = [(process(keys, 1, 1)[0], process(keys, 1, 1, ("env", "IASTUDY_NO_CHECKPOINT=1"))[0]) for _ in range(5)]
        kept, skipped = map(min, zip(*pairs, strict=True))
        row(label, kept, skipped, kept / skipped)


for section in (
    kernels,
    against_numpy,
    ratios,
    modules,
    threads,
    studies,
    merits,
    dead,
    elements,
    distortions,
    tapers,
    fields,
    monte_carlo,
    moved_directivity,
    large,
    data_sheet,
    systems,
    tightness,
    widths,
    adaptive,
    focal_plane,
    repeated_work,
    python_module,
    random_studies,
    estimates,
    scale,
    checkpoints,
):
    if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
        section()
