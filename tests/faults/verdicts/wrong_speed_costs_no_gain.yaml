wave: {frequency: 5 MHz, speed: 1450 m/s}
array: {geometry: linear, elements: 128, pitch: 0.15 mm}
steering: {range: 20 mm, speed: 1540 m/s}
scan: {range: 20 mm, azimuth: {from: -30, to: 30, step: 0.1}}
errors: {gain: 0.5 dB}
gain_at: steering
requirements: {gain_loss_max_db: {max: 1 dB}}
