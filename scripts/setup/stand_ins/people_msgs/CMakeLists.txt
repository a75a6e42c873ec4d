cmake_minimum_required(VERSION 3.16)
project(people_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

# r2r and rclpy use the C type support alone, and that for C++ takes most of the time to compile.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "^[a-z_]+_cpp:")
rosidl_generate_interfaces(${PROJECT_NAME} msg/Person.msg msg/People.msg DEPENDENCIES geometry_msgs std_msgs)
ament_package()
