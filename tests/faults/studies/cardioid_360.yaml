wave: {frequency: 1 kHz, speed: 343 m/s}
array: {geometry: points, unit: mm, positions: [[0, 7.5], [0, -7.5]]}
taper: {window: custom, weights: [1, -1]}
steering: {azimuth: 180}
errors: {gain: 1 dB}
scan: {azimuth: {from: -180, to: 180, step: 1}}
backtrack: [{at: 180}]
sweep: {wave.frequency: [200 Hz, 1 kHz, 8 kHz]}
