[Version] 2.0
# MHz S RI R 50
[Number of Ports] 3
[Matrix Format] Upper
[Network Data]
1000 0.9 0 0.1 0 0.01 0
0.9 0 0.1 0
0.9 0
[End]
