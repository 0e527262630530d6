wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 32, pitch: 0.5 lambda}
requirements: {mask: [{azimuth: [10, 48], max: 4 dB}]}
