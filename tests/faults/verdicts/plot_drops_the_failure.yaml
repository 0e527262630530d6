wave: {frequency: 28 GHz, speed: light}
array: {geometry: linear, elements: 16, pitch: 5.35 mm}
taper: {window: chebyshev, sidelobe: 30 dB}
offsets: {path: lot.csv}
sweep: {wave.frequency: [27.5 GHz, 28 GHz, 28.35 GHz]}
requirements: {guaranteed_psll_db: {max: -25 dB}}
