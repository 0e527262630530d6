description: The best Chebyshev taper for an arc, beside the weights with the best guarantee.
wave: {frequency: 100 kHz, speed: 1500 m/s}
array: {geometry: arc, elements: 24, pitch: 0.5 lambda, radius: 5 lambda}
element: {pattern: piston, diameter: 0.45 lambda}
errors: {gain: 3 %, phase: 2 deg}
mainlobe: {half_width: 10 deg}
output: {weights: true}
cases:
  # No other design level guarantees more on this arc.
  best Chebyshev: {taper: {window: chebyshev, sidelobe: 64 dB}}
  optimal amplitudes: {taper: {window: optimal}}
  optimal complex weights: {taper: {window: optimal, freedom: complex}}
plots:
  - {name: optimal, kind: compare, floor: -35 dB}
  - {name: weights, kind: weights, jobs: [0, 1, 2]}
