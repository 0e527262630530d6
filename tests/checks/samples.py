"""Runs array files as other projects ship them, and compares with NumPy's own reading of each."""

import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from common import run, table

SAMPLES = Path(sys.argv[1]).resolve()
LIGHT = 299_792_458


def xml(path):
    return np.array(
        [
            [float(re.search(rf'\b{axis}="([^"]*)"', tag)[1]) for axis in "xyz"]
            for tag in re.findall("<pos [^>]*>", path.read_text())
        ]
    )


def padded(columns):
    return np.pad(np.asarray(columns, dtype=float), ((0, 0), (0, 3 - np.shape(columns)[1])))


def along_x(path):
    return padded(pd.read_csv(path)[["z_position_mm"]] / 1000)


# Each file with its wave, the keys that it needs, and its positions in metres.
ARRAYS = {
    "acoular_array_64.xml": (4e3, 343, {"broadside": "z"}, xml),
    "acoular_minidsp_uma-16.xml": (3e3, 343, {"broadside": "z"}, xml),
    "oskar_station_layout.txt": (
        1e8,
        LIGHT,
        {"unit": "m", "broadside": "z"},
        lambda path: padded(np.loadtxt(path, delimiter=",")),
    ),
    "pyuvsim_mwa128_enu.csv": (
        1.5e8,
        LIGHT,
        {"unit": "m", "broadside": "z"},
        lambda path: np.loadtxt(path, skiprows=1, usecols=(3, 4, 5)),
    ),
    "babelbrain_igt64_bom.csv": (
        5e5,
        1500,
        {"unit": "mm", "broadside": "z"},
        lambda path: pd.read_csv(path)[["X", "Y", "Z"]].values / 1000,
    ),
    "plfm_slot_taper32_weights.csv": (
        10.5e9,
        LIGHT,
        {"fields": {"x": "z_position_mm", "weight": "weight_norm"}},
        along_x,
    ),
}
NETWORK = "skrf_agilent_measured.s4p"
assert {path.name for path in SAMPLES.iterdir()} == {*ARRAYS, NETWORK}

for name, (frequency, speed, keys, read) in ARRAYS.items():
    positions = read(SAMPLES / name)
    weights = pd.read_csv(SAMPLES / name).weight_norm.values if "fields" in keys else np.ones(len(positions))
    folder = run(
        name,
        {
            "wave": {"frequency": frequency, "speed": speed},
            "array": {"geometry": "file", "path": str(SAMPLES / name), **keys},
            "errors": {"gain": "5 %", "phase": 3},
            "backtrack": [{"at": "psll"}],
        },
    )
    patterns, worst = table(folder, "patterns"), table(folder, "worst_cases").iloc[0]
    assert np.allclose(table(folder, "worst_case_elements")[["x_m", "y_m", "z_m"]], positions, rtol=0, atol=1e-12), name
    azimuth = np.radians(patterns.azimuth_deg.values)[:, None]
    lead = np.sin(azimuth) * positions[:, 0] + (np.cos(azimuth) - 1) * positions[:, 2]
    nominal = abs(np.exp(2j * np.pi * frequency / speed * lead) @ weights) / weights.sum()
    assert np.allclose(patterns.nominal, nominal, rtol=0, atol=1e-9), name
    assert 0 <= worst.bound_level - worst.attained_level < 1e-9, name
    print(f"{name}: {len(positions)} elements, worst PSLL {table(folder, 'summary').worst_psll_db[0]:.2f} dB")

numbers = [line.split() for line in (SAMPLES / NETWORK).read_text().splitlines() if not line.startswith(("!", "#"))]
first = np.array(sum(numbers[:4], []), dtype=float)
folder = run(
    "network",
    {
        "wave": {"frequency": first[0], "speed": "light"},
        "array": {"geometry": "linear", "elements": 4, "pitch": "0.5 lambda"},
        "errors": {"coupling": {"matrix": str(SAMPLES / NETWORK)}},
        "backtrack": [{"at": 20}],
    },
)
leaks = table(folder, "worst_case_coupling")
assert len(leaks) == 12 and np.allclose(
    leaks.magnitude, 10 ** (first[1::2].reshape(4, 4)[leaks.to_element, leaks.from_element] / 20), rtol=1e-12, atol=0
)
print(f"{NETWORK}: 12 coefficients, the largest {leaks.magnitude.max():.4f}")
