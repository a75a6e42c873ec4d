# shellcheck shell=bash
# Finds or installs Gazebo and a bridge, and starts them. scripts/demo gives it `root`, `scratch` and `background`.
# shellcheck disable=SC2154

conda_root=$root/.ros/conda

# Makes the environment named first from conda-forge, with the packages that follow its description.
conda_environment() {
    local prefix=$conda_root/$1 description=$2 conda
    shift 2
    [[ -f $prefix/heat.done && $(<"$prefix/heat.done") == "$prefix $*" ]] && return
    conda=$(type -P micromamba || type -P conda) ||
        die "install Gazebo Harmonic and its bridge (apt install ros-$ROS_DISTRO-ros-gz) and source that ROS 2," \
            "or put micromamba or conda on the PATH, so that they can be installed in $conda_root"
    say "installing $description from conda-forge, in $prefix"
    rm -rf "$prefix"
    without_ros "$conda" create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$@" >&2
    echo "$prefix $*" >"$prefix/heat.done"
}

# The libraries of the ROS 2 wheels do not fit those of conda-forge.
without_ros() { env -u LD_LIBRARY_PATH -u PYTHONPATH "$@"; }

# Sets the arrays `gazebo` and `bridge` to the commands that start each.
ensure_gazebo() {
    local prefix=$conda_root/gazebo python ros_gz
    if have gz && gz sim --versions &>/dev/null; then
        gazebo=(gz sim)
    else
        conda_environment gazebo "Gazebo Harmonic (3.1 GB)" libgz-sim8=8.10.0
        gazebo=(env -u LD_LIBRARY_PATH -u PYTHONPATH "PATH=$prefix/bin:$PATH" "CONDA_PREFIX=$prefix"
            "GZ_CONFIG_PATH=$prefix/share/gz" "OGRE_RESOURCE_PATH=$prefix/lib/OGRE"
            "OGRE2_RESOURCE_PATH=$prefix/lib/OGRE-Next" gz sim)
        compgen -G '/usr/lib*/*/libGLX_mesa.so*' >/dev/null || compgen -G '/usr/lib*/libGLX_*.so*' >/dev/null ||
            install_packages libglx-mesa0 libgl1-mesa-dri
    fi
    if ros_gz=$(python3 -c 'import ament_index_python as a; print(a.get_package_prefix("ros_gz_bridge"))' 2>/dev/null); then
        bridge=("$ros_gz/lib/ros_gz_bridge/parameter_bridge")
    else
        # It imports rclpy, so it must be the same version of Python.
        python=$(python3 -c 'import sys; print("%d.%d" % sys.version_info[:2])')
        conda_environment bridge "Gazebo's Python bindings (250 MB)" \
            gz-transport14-python=14.1.0 gz-msgs11-python=11.1.0 "python=$python"
        bridge=(env "PYTHONPATH=$PYTHONPATH:$(python3 -c 'import site; print(*site.getsitepackages(), sep=":")')"
            "$conda_root/bridge/bin/python" "$root/worlds/nodes/gz_bridge.py")
    fi
    [[ -n ${DISPLAY:-} ]] || have Xvfb || install_packages xvfb
}

# Starts Gazebo, its bridge, the walkers, and the stand-in for localisation.
start_gazebo() {
    local world=$root/worlds/gazebo options=(-r)
    export GZ_IP=127.0.0.1 GZ_PARTITION=heat_nav_$$ GZ_SIM_RESOURCE_PATH=$world
    if [[ -z ${DISPLAY:-} ]]; then
        # The laser needs a screen to draw on. With no graphics card, the older renderer takes a third of the time.
        background Xvfb -displayfd 1 -nolisten tcp >"$scratch/display"
        for _ in {1..300}; do [[ -s $scratch/display ]] || sleep 0.1; done
        [[ -s $scratch/display ]] || die "Xvfb did not start"
        DISPLAY=:$(<"$scratch/display")
        export DISPLAY LP_NUM_THREADS=0
        options+=(-s --render-engine-server ogre)
    fi
    background "${gazebo[@]}" "${options[@]}" "$world/canteen.sdf"
    background "${bridge[@]}" --ros-args -p "config_file:=$world/bridge.yaml"
    background true_map.py --ros-args -p "map:=$root/maps/canteen.yaml" -p truth:=ground_truth
    background walkers.py --ros-args -p "scenario:=$root/scenarios/canteen.yaml"
}
