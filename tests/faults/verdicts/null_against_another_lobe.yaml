wave: {frequency: 1 kHz, speed: 343 m/s}
array: {geometry: linear, elements: 4, pitch: 40 mm}
taper: {window: custom, weights: [0.3466-0.9209j, 0.1534-0.3170j, 0.1534+0.3170j, 0.3466+0.9209j]}
steering: {mode: none, azimuth: 0}   # the talker; the null is on a TV at 25 deg
errors: {gain: 1 dB, phase: 1 deg}
gain_at: steering
probes: [25, 0]
requirements: {probe_0_max_db: {max: -15 dB}}
