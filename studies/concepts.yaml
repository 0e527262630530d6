description: One pattern with its four peak sidelobe levels, for docs/concepts.md.
wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 20, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 30 dB}
errors: {gain: 1 dB, phase: 5 deg}
monte_carlo: {samples: 1000}
plots: [{name: concepts, kind: bounds, show: [psll, monte_carlo], floor: -45 dB}]
