wave: {frequency: 10 GHz, speed: light}
array: {geometry: grid, columns: 16, rows: 16, pitch: 0.7 lambda}
taper: {window: chebyshev, sidelobe: 35 dB}
steering: {elevation: 40 deg}
errors: {gain: 3 %, phase: 2 deg}
requirements: {guaranteed_psll_db: {max: -20 dB}}
