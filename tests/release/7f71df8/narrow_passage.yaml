version: 1
map: narrow_passage
start: [1.8, 4.5, 0.0]
goal: [8.2, 5.5, 0.0]
