wave: {frequency: 1.2 MHz, speed: 1500 m/s}
array: {geometry: file, path: bowl.csv, broadside: z}
element: {pattern: piston, diameter: 6 mm}
errors: {gain: 1 dB}
steering: {range: 140 mm}
scan: {azimuth: 0, elevation: 0, range: 70 mm}   # the same study at 140 mm gives 0 dB
requirements: {peak_upper_db: {max: -35 dB}}
