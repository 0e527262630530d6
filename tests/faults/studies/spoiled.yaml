wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 16, pitch: 0.5 lambda}
taper: {window: custom, weights: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1], phases: [-90, -157.2, 145.2, 97.2, 58.8, 30, 10.8, 1.2, 1.2, 10.8, 30, 58.8, 97.2, 145.2, -157.2, -90]}
errors: {gain: 3 %, phase: 2 deg}
