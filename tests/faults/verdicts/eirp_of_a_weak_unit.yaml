wave: {frequency: 28 GHz, speed: light}
array: {geometry: grid, columns: 8, rows: 8, pitch: 5.35 mm}
element: {pattern: cosine, exponent: 0.5}
offsets: {path: low10.csv}
power: 29.06 dBm
scan: {azimuth: {from: -90, to: 90, step: 1}}
requirements: {eirp_min_dbm: {min: 50 dBm}}
