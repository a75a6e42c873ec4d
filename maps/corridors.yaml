# A narrow corridor, an intersection and an open hall, as in the waypoint task of Ardiyanto and Miura (2012).
image: corridors.png
mode: trinary
resolution: 0.05
origin: [0.0, 0.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
