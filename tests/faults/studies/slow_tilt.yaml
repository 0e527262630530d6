wave: {frequency: 1500 Hz, speed: 1500 m/s}
array: {geometry: grid, columns: 4, rows: 2, pitch: 0.5 lambda}
element: {pattern: cosine, exponent: 4}
modules: {size: [2, 2], errors: {tilt: 2 deg}}
scan: {azimuth: {from: -90, to: 90, step: 30}}
mainlobe: {half_width: 30}
