wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: linear, elements: 11, pitch: 0.5 lambda}
taper: {window: custom, weights: [0.13, 0.0, -0.21, 0.0, 0.64, 1.0, 0.64, 0.0, -0.21, 0.0, 0.13]}
errors: {phase: 0.2 deg}
