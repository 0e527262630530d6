wave: {frequency: 6 kHz, speed: 343 m/s}
array: {geometry: linear, elements: 8, pitch: 20 mm}
taper: {window: superdirective, white_noise_gain: 0 dB}
steering: {azimuth: 90, speed: 343 m/s}   # the filters are fixed at 20 C
errors: {gain: 0.01 dB}
metrics: [directivity, white_noise_gain]
gain_at: steering
sweep: {wave.speed: [331, 343, 355]}      # 0 C to 40 C
requirements: {white_noise_gain_min_db: {min: -1 dB}}
