description: Errors far too large for a real array, so that the sets can be seen (the paper's figures 3, 5 and 7).
wave: {frequency: 20 kHz, speed: 1500 m/s}
array: {geometry: linear, elements: 2, pitch: 0.5 lambda}
errors: {gain: 20 %, phase: 25 deg}
cases:
  sectors:
    backtrack: [{at: -25 deg}]
  coupled:
    taper: {window: custom, weights: [3, 1], phases: [50 deg, 0 deg]}
    errors: {gain: 10 %, phase: 12 deg, coupling: 35 %}
    backtrack: [{at: -25 deg}]
  three elements:
    array.elements: 3
    taper: {window: custom, weights: [4, 3, 2], phases: [40 deg, 35 deg, 30 deg]}
    backtrack: [{at: 20 deg}]
plots:
  - {name: fig03_representations, kind: representations, jobs: 0, title: Ways to wrap an annular sector}
  - {name: fig05_product, kind: product, jobs: 1, title: The rounded sector and its backtracking}
  - {name: fig07_normals, kind: normals, jobs: 2, title: Backtracking by matching outer normals}
