wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 32, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 30 dB}
errors: {gain: 1 dB, phase: 10 deg}
requirements: {guaranteed_psll_db: {max: 25 dB}}
