wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: linear, elements: 12, pitch: 0.5 lambda}
element: {pattern: cosine}
taper: {window: hamming}
errors: {gain: 10 %, phase: 10 deg}
scan: {azimuth: {from: -85, to: 85, step: 5}}
monte_carlo: {samples: 4000}
