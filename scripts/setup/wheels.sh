# shellcheck shell=bash
# Turns a Python venv into a ROS 2 prefix that r2r can build against.

install_ros_wheels() {
    local venv=$1 distro=$2 headers numpy library needed
    echo "$distro" >"$venv/distro"
    "$venv/bin/python" -m pip install --quiet --requirement "scripts/setup/ros-wheels-$distro.txt" ||
        die "the ROS 2 wheels did not install for $(python3 -V) on $(uname -m): source a ROS 2 of your own"

    # The CMake files name the include folders of the machine that built the wheels.
    headers=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
    numpy=$("$venv/bin/python" -c 'import numpy; print(numpy.get_include())')
    grep -rlZ --include='*.cmake' /opt/python/ "$venv/share" | xargs -0r sed -i -E \
        -e "s|/opt/python/[^\";]*/numpy/_?core/include|$numpy|g" \
        -e "s|/opt/python/[^\";]*/include/python3[.0-9]*|$headers|g"

    # CMake refuses to export an include folder from inside the source tree, where this numpy lies.
    sed -i '/Python3_NumPy_INCLUDE_DIRS/s/ PUBLIC / PRIVATE /' "$venv"/share/rosidl_generator_py/cmake/*.cmake

    # This hook restarts every Python process to set a library path that scripts/env.sh sets already.
    rm -f "$venv"/lib/python3*/site-packages/ros_wheels_bootstrapper.pth

    # r2r links the library that chooses a middleware, and the wheels have only the middleware.
    ln -sf librmw_fastrtps_cpp.so "$venv/lib/librmw_implementation.so"

    # C libraries list Python bindings as needed, whose symbols a Rust program cannot supply.
    for library in "$venv"/lib/*.so "$venv"/lib/python3*/site-packages/ros_*.libs/*.so*; do
        [[ $library == *_py*.so* || -L $library ]] && continue
        grep -q _generator_py "$library" || continue
        for needed in $("$venv/bin/patchelf" --print-needed "$library"); do
            [[ $needed != *_generator_py* ]] || "$venv/bin/patchelf" --remove-needed "$needed" "$library"
        done
    done
}
