wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: grid, columns: 8, rows: 4, pitch: [0.5 lambda, 1.1 lambda]}
errors: {phase: 0.5 deg}
requirements: {islr_max_db: {max: -8 dB}}
