wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: linear, elements: 16, pitch: 0.5 lambda}
element: {pattern: cardioid, alpha: 0.25}
taper: {window: chebyshev, sidelobe: 30 dB}
errors: {phase: 0.5 deg}
scan: all
requirements: {islr_max_db: {max: -20 dB}}
