wave: {frequency: 7.5 kHz, speed: 1500 m/s}
array: {geometry: ring, elements: 36, radius: 0.573 m}
element: {pattern: cosine}
taper: {window: hamming}
errors: {gain: 0.5 dB, phase: 3 deg}
metrics: [white_noise_gain]
scan: circle
output: {weights: true}
sweep: {steering.azimuth: [0, 90, 175]}
