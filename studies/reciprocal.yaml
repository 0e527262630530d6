description: The paper's example array B, with free and with reciprocal coupling.
wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 31, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 30 dB}
steering: {azimuth: -10 deg}
errors: {gain: 5 %, phase: 5 deg, coupling: 5 %}
cases:
  Free coupling: {}
  Reciprocal coupling: {errors.coupling.reciprocal: true}
backtrack:
  - {at: -50 deg}
  - {at: 13.6 deg}
  - {at: 55.7 deg}
plots:
  - {name: reciprocal, kind: compare, floor: -35 dB}
