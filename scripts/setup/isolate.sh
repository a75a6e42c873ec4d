# shellcheck shell=bash
# Keeps ROS traffic on this machine and in a domain of its own, so that no real robot is driven.

export ROS_DOMAIN_ID=$((40 + $$ % 60)) ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST
unset ROS_STATIC_PEERS ROS_DISCOVERY_SERVER FASTRTPS_DEFAULT_PROFILES_FILE FASTDDS_DEFAULT_PROFILES_FILE CYCLONEDDS_URI
# Humble has no discovery range.
[[ $ROS_DISTRO != humble ]] || export ROS_LOCALHOST_ONLY=1
