wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: arc, elements: 16, pitch: 0.5 lambda, radius: 6 lambda}
element: {pattern: cosine}
taper: {window: chebyshev, sidelobe: -30 dB}
steering: {azimuth: 45}
errors: {gain: 2 %, phase: 2 deg}
