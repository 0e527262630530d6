wave: {frequency: 10 GHz, speed: light}
array: {geometry: grid, columns: 16, rows: 16, pitch: 0.5 lambda}
element: {pattern: cosine, exponent: 0.5}
steering: {elevation: 75 deg}
