description: The paper's example array A, with its worst cases at 50 degrees (figures 2, 6 and 8).
wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: arc, elements: 5, pitch: 0.5 lambda, radius: 0.2 m}
taper: {window: custom, weights: [14, 23, 27, 23, 14]}
steering: {azimuth: 5 deg}
errors:
  gain: 5 %
  phase: [6 deg, 4.5 deg, 4 deg, 4.5 deg, 6 deg]
backtrack:
  - {at: 50 deg, bound: upper}
  - {at: 50 deg, bound: lower}
monte_carlo: {samples: 1000}
plots:
  - {name: fig02_bounds, kind: bounds, show: [monte_carlo, expected]}
  - {name: fig06_backtracking, kind: [bounds, sum], show: worst_cases}
  - {name: fig08_errors, kind: errors}
