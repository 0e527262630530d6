description: The sum of three elements that docs/method.md works by hand.
wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 3, pitch: 0.5 lambda}
taper: {window: custom, weights: [1, 2, 1]}
errors: {gain: 10 %, phase: 10 deg}
probes: [90]
backtrack: [{at: 90}]
plots: [{kind: sum}]
