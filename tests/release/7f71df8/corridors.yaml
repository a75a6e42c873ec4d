version: 1
map: corridors
start: [1.5, 1.8, 0.0]
waypoints: [[8.0, 2.2], [8.0, 8.8], [17.5, 9.0]]
goal: [26.0, 9.0, 0.0]
time_limit: 200
people:
  - {path: [[8.6, 14.5], [8.6, 4.0]], speed: 0.6, repeat: true}
  - {path: [[16.0, 9.6], [1.5, 9.6]], speed: 0.7, repeat: true}
  - {path: [[19.0, 4.0], [19.0, 14.5]], speed: 0.8, repeat: true}
  - {path: [[22.0, 14.5], [22.0, 4.0]], speed: 0.6, repeat: true}
  - {path: [[26.5, 4.5], [18.0, 13.5]], speed: 0.7, repeat: true}
  - {path: [[25.0, 14.0], [24.5, 4.0], [18.0, 5.0], [24.5, 4.0]], speed: 0.9, repeat: true}
