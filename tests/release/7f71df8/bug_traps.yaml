version: 1
map: bug_traps
start: [3.2, 5.0, 0.0]
goal: [6.8, 5.0, 3.14]
