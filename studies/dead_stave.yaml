description: One beam of the hull sonar with a dead stave, and the weights that make up for it.
wave: {frequency: 7.5 kHz, speed: 1500 m/s}
array: {geometry: cylinder, columns: 36, rows: 8, radius: 0.573 m, pitch: 0.1 m}
element: {pattern: cosine}
taper: {window: chebyshev, sidelobe: 25 dB, sector: 120 deg}
errors: {gain: 0.5 dB, phase: 4 deg}
modules: {size: [1, 8], errors: {gain: 0.3 dB, phase: 2 deg}}
steering: {azimuth: 5 deg}
scan: circle
mainlobe: {half_width: 16 deg}
metrics: [gain_loss]
cases:
  intact: {}
  dead: {array.disabled_modules: [2]}
  reshaded:
    array.disabled_modules: [2]
    taper: {window: optimal, over: modules, freedom: complex, sidelobe: null}
plots:
  - {kind: compare}
  - {kind: weights, jobs: [2]}
