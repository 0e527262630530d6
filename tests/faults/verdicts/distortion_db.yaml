wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 4, pitch: 0.5 lambda}
distortions: {a: {shape: gradient, gain: 30 dB}}
