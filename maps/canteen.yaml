# A canteen as Ardiyanto and Miura (2012) describe theirs: ticket machines, counter, tables, washing place.
image: canteen.png
mode: trinary
resolution: 0.05
origin: [0.0, 0.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
