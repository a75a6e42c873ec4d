# From the entrance to the far corner at lunch time, past a bin that the map lacks.
# The robot is told of nobody, its laser sees legs, its odometry drifts and its base is late.
version: 1
map: canteen
start: [1.2, 1.5, 0.0]
goal: [18.0, 11.0, 1.57]
posts:
  - [8.6, 6.6, 0.25]
look: legs
report_people: false
hardware:
  laser: ust10
  command_delay: 0.08
  base: {lag: 0.08, dead_band: [0.02, 0.04]}
  drift: {scale: [0.01, -0.03], veer: 0.01, noise: 0.015, localiser: [0.02, 0.01]}
people:
  - {path: [[1.6, 5.0], [1.8, 10.3], [12.8, 10.3], [12.8, 3.8], [3.8, 3.8], [3.0, 5.0]], speed: 0.9, repeat: true, reacts: true}
  - {path: [[12.5, 7.2], [4.0, 7.2], [4.0, 1.0], [12.5, 1.0]], speed: 0.8, repeat: true, reacts: true}
  - {path: [[8.0, 10.0], [8.0, 1.2]], speed: 0.7, repeat: true, reacts: true}
  - {path: [[17.2, 3.5], [17.0, 9.8], [9.0, 9.8], [17.0, 9.8]], speed: 0.8, repeat: true, reacts: true}
  - {path: [[18.2, 4.2], [13.2, 4.2], [13.2, 10.6]], speed: 0.6, start: 4.0, reacts: true}
  - {path: [[1.3, 6.2]]}
