description: The paper's example array B, with its worst case at 13.6 degrees (figures 9 and 10).
wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 31, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 30 dB}
steering: {azimuth: -10 deg}
errors: {gain: 5 %, phase: 5 deg, coupling: 5 %}
backtrack:
  - {at: 13.6 deg}
monte_carlo: {samples: 10000}
plots:
  - {name: fig09_bounds, kind: bounds, show: [approx, worst_cases]}
  - {name: fig10_worst_case, kind: [errors, coupling, density, fields]}
