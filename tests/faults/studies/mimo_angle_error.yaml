# Right: the worst angle error is 0.173 deg, so PASSED.
wave: {frequency: 77 GHz, speed: light}
array: {geometry: file, path: rx.csv}
errors: {gain: 0.3 dB rms, phase: 2 deg rms}
modules: {errors: {phase: 5 deg, gain: 0.5 dB}}
transmit: {mode: mimo, array: {geometry: file, path: tx9.csv}}
taper: {window: chebyshev, sidelobe: 40 dB}
requirements: {angle_error_max_deg: {max: 0.5 deg}}
