# One person, on the ground plane of the frame that TrackedPeople names.

uint64 id                       # the same for as long as the person is tracked
geometry_msgs/Point position    # m; z is ignored
geometry_msgs/Vector3 velocity  # m/s; z is ignored
float64 radius                  # m; 0 if unknown
float64[16] covariance          # of (x, y, vx, vy), row by row; all 0 if unknown
