"""Writes the files beside it. Needs NumPy, SciPy, pandas, openpyxl and LibreOffice."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import savemat

os.chdir(Path(__file__).parent)
places = np.array([[-0.05, 0.01, 0], [0, 0.02, 0], [0.05, 0.03, 0], [0.125, 0, 0.5]])
coupling = np.array([[1, 0.03 + 0.04j], [-0.02, 1]])
table = pd.DataFrame(places, columns=["x_m", "y_m", "z_m"]).assign(name=list("abcd"), id=np.arange(4, dtype="int32"))

with pd.ExcelWriter("book.xlsx") as book:
    table.to_excel(book, sheet_name="layout", startrow=2, startcol=1)
    pd.DataFrame(abs(coupling), index=["a", "b"], columns=["a", "b"]).to_excel(book, sheet_name="coupling")
for kind in ("ods", "xls"):
    subprocess.run(["soffice", "--headless", "--convert-to", kind, "book.xlsx"], check=True)
table.to_parquet("table.parquet")
np.save("rows.npy", places.astype("float32"))
np.save("columns.npy", places.T)
np.savez_compressed("several.npz", pos=places, s=coupling)
savemat("v4.mat", {"pos": places}, format="4")
savemat("v6.mat", {"pos": places.T})
savemat("v7.mat", {"pos": places, "s": coupling, "note": "text"}, do_compression=True)
np.savez("vectors.npz", x_m=places[:, 0], y_m=places[:, 1], z_m=places[:, 2], name=np.array(list("abcd")), rate=48000)
savemat("mixed.mat", {"pos": places, "rate": np.int32(48000), "note": "text", "setup": {"gain": 2}})
savemat("whole.mat", {"pos": np.round(places * 1000).astype("int32")}, do_compression=True)
table.assign(
    built=pd.Timestamp("2020-01-02", tz="UTC"), kind=pd.Categorical(list("ppqq")), tags=[["p"]] * 4, small=np.int8(1)
).to_parquet("types.parquet")
percent = Path("../faults/files/xlsx-percent-cells/e.xlsx")
for kind in ("ods", "xls"):
    subprocess.run(["soffice", "--headless", "--convert-to", kind, percent], check=True)
    Path(f"e.{kind}").rename(f"percent.{kind}")
