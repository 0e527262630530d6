wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 4, pitch: 0.5 lambda}
transmit: {mode: mimo, array: {geometry: linear, elements: 2, pitch: 2 lambda, disabled: [0]}}
taper: {window: custom, weights: [1, 1, 1, 1, 0, 0, 0, 0]}
