# Through a bent passage that leaves the robot 0.2 m on each side.
version: 1
map: narrow_passage
start: [1.8, 4.5, 0.0]
goal: [8.2, 5.5, 0.0]
