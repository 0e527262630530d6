wave: {frequency: 500 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 32, pitch: 1.5 mm}
steering: {range: 30 mm}
