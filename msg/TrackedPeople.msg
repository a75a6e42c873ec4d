# Everyone a tracker follows at one instant. Each message replaces the last.

std_msgs/Header header
TrackedPerson[] people
