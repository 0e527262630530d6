wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 8, pitch: 0.5 lambda}
modules: {size: 4, steering: {azimuth: 30}}
