wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 4, pitch: 0.5 lambda}
offsets: {path: dead_unit.csv}
requirements: {gain_loss_max_db: {max: 1 dB}}
