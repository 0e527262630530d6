wave: {frequency: 28 GHz, speed: light}
array: {geometry: grid, columns: 8, rows: 8, pitch: 5.35 mm}
element: {pattern: 3gpp, beamwidth: 90 deg, gain: 5 dBi}
taper: {window: taylor, sidelobe: 25 dB, nbar: 3}
power: 29.06 dBm   # 64 x 11 dBm
scan: {azimuth: {from: -90, to: 90, step: 1}}
requirements: {eirp_min_dbm: {min: 50 dBm}}
