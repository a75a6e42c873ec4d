# What the robot is coming up to, waiting at or giving way to.

uint8 NONE = 0    # the way is open
uint8 PERSON = 1  # someone who could step aside
uint8 MOVER = 2   # something that has moved lately and is wider than a person, such as a bed or another robot
uint8 FIXED = 3   # anything else, such as a door or a box

std_msgs/Header header        # in the map's frame, or in the odometry's without a map
uint8 kind                    # as far as the sensors can tell
geometry_msgs/Point position  # m; where the robot's way meets it
