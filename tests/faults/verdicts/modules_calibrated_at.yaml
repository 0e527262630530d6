wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: linear, elements: 4, pitch: 0.5 lambda}
modules: {size: 2, errors: {delay: 1 us, calibrated_at: 1500 Hz}}
