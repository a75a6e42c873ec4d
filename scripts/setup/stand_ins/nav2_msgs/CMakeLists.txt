cmake_minimum_required(VERSION 3.16)
project(nav2_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(nav_msgs REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB INTERFACES CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} action/*.action msg/*.msg srv/*.srv)
# r2r and rclpy use the C type support alone, and that for C++ takes most of the time to compile.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "^[a-z_]+_cpp:")
rosidl_generate_interfaces(${PROJECT_NAME} ${INTERFACES}
  DEPENDENCIES builtin_interfaces geometry_msgs nav_msgs std_msgs)
if(TARGET ${PROJECT_NAME}__rosidl_typesupport_fastrtps_c)
  target_precompile_headers(${PROJECT_NAME}__rosidl_typesupport_fastrtps_c PRIVATE <fastcdr/Cdr.h>)
endif()
ament_package()
