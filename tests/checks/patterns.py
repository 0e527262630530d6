"""Real files from field solvers give the levels that NumPy reads from them."""

import sys
from pathlib import Path

import numpy as np
from common import run, table

FOLDER = Path(sys.argv[1]).resolve()
ONE = {"geometry": "linear", "elements": 1, "pitch": "1 m", "broadside": "z"}


def nominal(name, hertz, array, element, **keys):
    study = {"wave": {"frequency": hertz, "speed": "light"}, "array": array, "element": {"pattern": "field", **element}}
    return table(run(name, {**study, **keys}), "patterns")["nominal"].to_numpy()


def agree(what, found, expected):
    miss = np.abs(found - expected).max() / expected.max()
    assert miss < 1e-6, (what, miss)
    print(f"{what}: {len(found)} directions, within {miss:.1e} of the peak")


def hfss():
    """The index as the element table. Its elements lie along y, which is the cut in elevation at φ = 90°."""
    index = FOLDER / "hfss/exportelement.txt"
    places = np.loadtxt(index, skiprows=1, usecols=3)
    files = [np.loadtxt(FOLDER / f"hfss/exportelement_{at}.ffd", skiprows=4) for at in range(1, 5)]
    fields = np.array(files).view(complex).reshape(4, 91, 181, 2)[:, 1:45, 45]
    theta = np.radians(np.arange(2, 90, 2))
    array = {"geometry": "file", "path": str(index), "unit": "m", "broadside": "z"}
    scan = {"azimuth": 0, "elevation": {"from": 2, "to": 88, "step": 2}}
    for reference, lead in (("element", np.outer(places, np.sin(theta))), ("origin", 0)):
        for component, part in (("theta", 0), ("phi", 1)):
            expected = np.abs((fields[..., part] * np.exp(2j * np.pi * 3.5e9 / 299_792_458 * lead)).mean(0))
            found = nominal("hfss", 3.5e9, array, {"component": component, "reference": reference}, scan=scan)
            agree(f"HFSS, {component}, from the {reference}", found, expected)


def grasp():
    path = FOLDER / "ticra_hpol_horn.cut"
    lines = path.read_text().splitlines()
    element = {"path": str(path), "component": "x", "frame": "array"}
    angles = {"from": 0, "to": 90, "step": 0.5}
    for cut, scan in ((0, {"azimuth": angles}), (2, {"azimuth": 0, "elevation": angles})):
        rows = np.loadtxt(lines[363 * cut + 2 :][:181])
        agree(f"GRASP, cut {cut}", nominal("grasp", 1e10, ONE, element, scan=scan), np.hypot(rows[:, 0], rows[:, 1]))


def planet():
    path = FOLDER / "SV460-SF2SNM_0890_00T.msi"
    lines = path.read_text().splitlines()
    level, upright = (10 ** ((17.15 - np.loadtxt(lines[at + 1 : at + 361])[:, 1]) / 20) for at in (9, 370))
    angles = np.arange(-89, 90)
    span = {"from": -89, "to": 89, "step": 1}
    for name, scan, expected in (
        ("horizontal", {"azimuth": span}, level[angles]),
        ("vertical", {"azimuth": 0, "elevation": span}, upright[-angles]),
    ):
        found = nominal("planet", 890e6, ONE, {"path": str(path)}, scan=scan)
        # The two cuts differ a little where they cross, so each is compared as a shape.
        agree(f"MSI, {name}", found / found[89], expected / expected[89])
        assert abs(20 * np.log10(found.max()) - 17.15) < 0.5


hfss()
grasp()
planet()
