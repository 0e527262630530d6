wave: {frequency: 10 GHz, speed: light}
array: {geometry: linear, elements: 24, pitch: 0.5 lambda}
taper: {window: custom, weights: [-0.41245, -0.44384, -0.60735, -0.7629, -0.89174, -0.97575, -1, -0.95489, -0.83783, -0.65398, -0.41598, -0.14274, 0.14274, 0.41598, 0.65398, 0.83783, 0.95489, 1, 0.97575, 0.89174, 0.7629, 0.60735, 0.44384, 0.41245]}
errors: {gain: 0.3 dB, phase: 3 deg}
backtrack: [{at: 0}]
