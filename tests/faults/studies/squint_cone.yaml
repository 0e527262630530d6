wave: {frequency: 300 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 128, pitch: 2.5 mm}
taper: {window: chebyshev, sidelobe: 35 dB}
steering: {azimuth: 60 deg, mode: phase}
mainlobe: {half_width: 3.2 deg}
sweep: {wave.speed: [1480 m/s, 1500 m/s, 1520 m/s]}
