wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: linear, elements: 16, pitch: 0.5 lambda}
element: {pattern: cardioid, alpha: 0.7}
taper: {window: chebyshev, sidelobe: 30 dB}
scan: all
probes: [180]
requirements: {guaranteed_psll_db: {max: -25 dB}}
