wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 32, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 35 dB}
errors:
  gain: 0.2 dB   # each element may be off by this much, either way
  phase: 1 deg
sweep:
  errors.coupling: [0 %, 0.2 %]
requirements:
  guaranteed_psll_db: {max: -25 dB}
