cmake_minimum_required(VERSION 3.16)
project(heat_nav)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)
find_program(CARGO cargo PATHS "$ENV{HOME}/.cargo/bin" REQUIRED)
set(CARGO_TARGET_DIR "${CMAKE_BINARY_DIR}/target" CACHE PATH "Where cargo builds")

set(INTERFACES msg/TrackedPerson.msg msg/TrackedPeople.msg action/FollowPerson.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${INTERFACES} DEPENDENCIES geometry_msgs std_msgs)
ament_export_dependencies(rosidl_default_runtime)
install(DIRECTORY config launch maps DESTINATION share/${PROJECT_NAME})
install(DIRECTORY worlds/gazebo worlds/stage DESTINATION share/${PROJECT_NAME}/worlds)
install(FILES scenarios/canteen.yaml DESTINATION share/${PROJECT_NAME}/scenarios)
install(PROGRAMS worlds/nodes/stage_walkers.py worlds/nodes/true_map.py DESTINATION lib/${PROJECT_NAME})
ament_package()

# r2r binds installed interfaces only, so cargo runs as the last step of the installation.
configure_file(scripts/setup/cargo.cmake.in cargo.cmake @ONLY)
install(SCRIPT "${CMAKE_BINARY_DIR}/cargo.cmake")
