version: 1
map: canteen
start: [1.2, 1.5, 0.0]
goal: [18.0, 11.0, 1.57]
parameters:
  use_map: false
  robot:
    footprint: [[0.3, 0.22], [0.3, -0.22], [-0.3, -0.22], [-0.3, 0.22]]
