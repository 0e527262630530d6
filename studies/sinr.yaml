description: The stronger the signal, the more of it an MVDR beamformer with errors cancels.
wave: {frequency: 10 GHz, speed: light}
array: {geometry: linear, elements: 10, pitch: 0.5 lambda}
steering: {azimuth: 3 deg}
errors: {gain: 0.5 dB, phase: 5 deg}
scene:
  interferers: [{azimuth: 30, level: 30 dB}, {azimuth: 50, level: 30 dB}]
cases:
  no loading: {adaptive: mvdr}
  10 dB of loading: {adaptive.loading: 10 dB}
sweep:
  scene.signal: {from: -10, to: 30, step: 2.5}
monte_carlo: {samples: 300}
output: {patterns: false}
plots:
  - {name: sinr, kind: summary, y: [sinr_min_db, yield_sinr_db, sinr_db]}
