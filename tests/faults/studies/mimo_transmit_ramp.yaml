# One unknown, the phase ramp that target motion leaves over the transmitters. The true worst level is -25.71 dB, so it passes.
wave: {frequency: 60 GHz, speed: light}
array: {geometry: linear, elements: 4, pitch: 0.5 lambda}
transmit: {mode: mimo, array: {geometry: linear, elements: 6, pitch: 2.0 lambda}, distortions: {motion: {shape: gradient, phase: 20 deg}}}
taper: {window: chebyshev, sidelobe: 30 dB}
mainlobe: {half_width: 14}
requirements: {worst_psll_db: {max: -24 dB}}
