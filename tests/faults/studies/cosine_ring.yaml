wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: ring, elements: 4, radius: 0.01 lambda}
element: {pattern: cosine, exponent: 30}
taper: {window: custom, weights: [1, 0.55, 0.53, 0.3]}
errors: {gain: [1 %, 1 %, 13 %, 1 %]}
scan: {azimuth: {from: 0, to: 263, step: 1}}
mainlobe: {half_width: 45}
requirements:
  worst_psll_db: {max: -5 dB}
