version: 1
map: corridors
start: [19.0, 6.0, 0.5]
goal: [23.5, 8.5, 0.5]
time_limit: 60
people:
  - {path: [[23.0, 9.0], [18.0, 6.4]], speed: 0.5}
  - {path: [[21.5, 4.5], [21.5, 12.0]], speed: 0.6}
  - {path: [[22.4, 11.5], [22.6, 4.0]], speed: 0.5}
