wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: linear, elements: 16, pitch: 0.5 lambda}
taper: {window: chebyshev, sidelobe: 30 dB}
power: 30 dBm
scan: all
probes: [{azimuth: 0, elevation: 45}]
requirements: {mask: [{off_axis: [20, 90], max: 20 dBm}]}
