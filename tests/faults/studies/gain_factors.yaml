wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 16, pitch: 0.5 lambda}
errors: {gain: {min: 0.94, max: 0.99}}
