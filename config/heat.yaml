# Every parameter of heat_node and the heat command, at its default. Your own file needs only what differs.
# Units are metres, seconds and radians. A value out of range is refused, and the error gives the range.
/**:
  ros__parameters:
    version: 1                      # Of this file's format.
    use_sim_time: false             # Follow the clock topic.
    enable_stamped_cmd_vel: false   # Send TwistStamped in place of Twist.
    use_map: true                   # false: navigate on what the laser has seen, and await no map.
    start_active: true              # false: take no task until the lifecycle is activated.
    use_bt_navigator: false         # true: leave navigate_to_pose, navigate_through_poses and goal_pose to Nav2's bt_navigator.

    frames:
      map: map
      odom: odom
      base: base_link               # Its origin is the point that the robot turns about.

    robot:
      radius: 0.25                  # Used when footprint is empty.
      footprint: "[]"               # A polygon as in Nav2: "[[0.23, 0.21], [0.23, -0.21], ...]".
      max_speed: 1.0
      max_reverse_speed: 0.3        # 0 for a robot that must not reverse.
      max_turn_rate: 1.57
      max_acceleration: 1.5         # cmd_vel keeps to this. Never give more than the base achieves.
      max_turn_acceleration: 3.0
      max_braking: 0.0              # For emergencies, if the base can brake harder than max_acceleration. 0: it cannot.
      max_jerk: 0.0                 # m/s³; 0 for no limit. Turning is limited in proportion.
      max_sideways_acceleration: 0.0  # Speed times turn rate; 0 for no limit.
      axle: 0.45                    # Between the wheels. Only the transit length in reports uses it.
      latency: 0.05                 # From cmd_vel until the wheels respond. The node learns a longer one by itself.
      height: 1.0                   # Points of a cloud above this are no obstacle.

    goal:
      tolerance: 0.2                # Success needs the robot at rest this near the goal.
      yaw_tolerance: 0.1            # 3.15 ignores the goal's heading.
      waypoint_tolerance: 0.5       # A waypoint before the last is passed this near, without stopping.
      patience: 20.0                # The task fails after this long without progress. Recoveries run within this time.
      blockage_patience: 3.0        # At a shut way or an occupied goal, the robot waits for patience times this.
      fallback_distance: 0.0        # If the goal is taken, stop at the nearest free place within this. 0 fails instead.
      waypoint_pause: 0.0           # follow_waypoints stands this long at each waypoint.
      stop_on_failure: false        # true: follow_waypoints ends at the first waypoint that it misses.

    behaviors:
      backup_speed: 0.0             # The limit for backup and drive_on_heading in reverse. 0: robot.max_reverse_speed.
      spin_rate: 0.0                # The limit for spin. 0: robot.max_turn_rate.

    follow:
      distance: 1.2                 # From the robot's origin to the person's middle. If it is longer, others step in between.
      patience: 15.0                # The task fails once the person has been out of view this long.

    control:
      rate: 20.0                    # Commands a second.

    safety:
      margin: 0.03                  # No plan passes nearer than this to an obstacle. The safety gate keeps half of it.
      scan_timeout: 0.5             # The robot stops when the newest scan or cloud is older than this (a slow sensor may drop one),
      odom_timeout: 0.5             # or the newest odometry,
      localisation_timeout: 5.0     # or the transform from map to odom.
      leave_keepout: false          # Let a robot that finds itself in a keepout zone creep out by the shortest way.
      corner_speed: 0.5             # Speed close by the end of a wall that someone could step out from.
      unseen_speed: 0.15            # Speed into space that no laser has seen lately,
      unseen_reverse_distance: 0.3  # and how far the robot may back into it.
      stop_zone: "[]"               # A polygon round your collision monitor's stop zones. The robot keeps it clear.

    maps:
      extra_topics: ""              # More maps, such as one of stairs. Their walls are keepout zones, and the robot waits for them.
      filter_info_topics: ""        # Costmap filters' info topics, beside the three that Nav2 uses by default.

    laser:
      topics: scan                  # Or several: [scan_front, scan_rear]. The robot moves only while all report. "" for none.
      range: 8.0                    # Returns further away are ignored.
      memory: 30.0                  # An obstacle out of sight is kept this long. With no map, the route remembers walls longer.
      blind_sectors: "[]"           # Bearings that a filter masks, anticlockwise from and to: "[[2.4, -2.4]]" is the rear.

    cloud:
      topics: ""                    # Depth cameras and 3D lidars (PointCloud2), given as laser.topics is.
      range: 4.0                    # Points further away are ignored,
      floor: 0.05                   # and so are points under this height in frames.base, plus 1.5 cm for each metre of range.

    range:
      topics: ""                    # Sonar and infrared (sensor_msgs/Range), given as laser.topics is. They see glass.

    record:                         # A bag of the last seconds, written when a task fails or ~/save_recording is called.
      folder: ""                    # Where the bags go. Empty: nothing is recorded.
      seconds: 30.0
      budget: 200                   # MB for all bags; the oldest are deleted. One bag, and the memory, take up to a quarter.

    field:
      window: 10.0                  # Side of the square round the robot that is solved each cycle.
      resolution: 0.05              # Of that window. Halving it takes four times the CPU.
      comfort: 0.35                 # The robot tries to keep this gap to obstacles.
      wall_speed: 0.3               # The field's speed at zero gap, as a share of top speed. Lower keeps the robot further from walls.
      unknown_speed: 0.8            # The same for unknown space. Lower prefers known routes.
      allow_unknown: true           # false: a map's unknown cells are walls.

    planner:
      name: heat                    # One of those in docs/planners.md.
      period: 0.5                   # Between plans.
      replan_early: true            # Also plan as soon as the path turns unsafe.
      horizon: 5.0                  # How far ahead the tree grows. The field knows the rest of the way.
      motions: 85                   # Size of the motion set, which is derived from the robot's limits.
      max_nodes: 3000               # Budget of random extensions for one plan. The best-first descent has its own.
      patience: 150                 # Stop growing after this many nodes without a better path.
      seed: 0                       # The same seed and inputs give the same run.

    heat:                           # Equation numbers are those of Ardiyanto and Miura (2012).
      threshold_gain: 0.25          # K_th of eq. 14. Higher grows a narrower tree.
      arrival_weight: 1.0           # Alpha of eq. 19, on arrival time.
      target_weight: 0.7            # Beta, on the time to the random point. Higher explores more.
      heading_weight: 0.1           # Delta, seconds per radian turned.
      work_weight: 0.3              # Seconds that a path may lose to save 1 rad/s of MW (eq. 23). Higher is smoother.
      initial_heading: true         # Turn on the spot first when the way leads behind the robot.
      best_first: true              # Try a plain descent of the field before the random tree.
      reuse_path: true              # Seed the tree with the last path.
      precomputed_first: false      # With no last path, seed it from the precomputed tree, where auto would pick that.
      switch_gain: 0.15             # Seconds that a fresh path must save to replace the last one.
      polish_rounds: 80             # The most rounds of local search on a path, 16 variations each. 0 turns it off.
      manoeuvre_rounds: 48          # The most batches of 16 swerves and waits to try when people are in the way.

    precomputed:                    # The search tree of Suzuki (2010); see docs/precomputed.md.
      steering: false               # Grow it from the steering set. false: from the grid's five neighbours.
      depth: 40                     # Generations of branches.
      memory: 64                    # Budget for growing and holding it, MB.
      msp: true                     # Prune each generation at random to fit. false: stop growing at the budget.
      nss: true                     # When pruning, favour nodes far from the root,
      exchange_ratio: 2.0           # by this factor.
      abbt: true                    # At an obstacle, switch to another branch that passes the same place.
      skip_repeats: true            # With abbt, grow no branch twice in one place. false is as published.
      tries: 2000                   # Uses of the tree that a search may spend on detours. 0: one use in all.
      seed: 0                       # The same seed gives the same tree.
      cache: ""                     # A folder that keeps trees of 100,000 nodes or more. Empty: none.

    auto:                           # The obstacle rates of docs/precomputed.md, in the box round the start and the goal.
      max_grid_rate: 0.12           # The tree is tried up to this GR,
      max_edge_rate: 0.1            # and this ER.
      max_detour: 0.14              # Its path must be within this share of the straight grid distance, or A* runs.

    sections:                       # The planner of Hebecker and Ortmeier (2015). Its ICS check uses people.risk_limit.
      range: 5.0                    # Radius of the polar grid, if the laser reaches so far.
      ring_width: 0.35              # Between its circles. Narrower rings allow fewer turns at speed.
      sectors: 96                   # Cells in a ring.
      reach_share: 0.5              # k_reach: the share of top speed that the robot is taken to keep. Lower is more careful.

    steering:                       # The steering set of Suzuki (2010), and the forward search over it.
      arcs: 1                       # Arcs to each side of the straight branch: 1 makes three branches, 2 five.
      angle: 0.785                  # The turn of the sharpest arc. It is rounded so that headings repeat.
      length: 0.4                   # Of every branch. Longer is smoother and quicker, but fits fewer gaps.
      greed: 1.2                    # Weight on the way left. 1 finds the shortest paths, slowly.
      berth: 0.3                    # Gap kept to where people are predicted to be.
      max_nodes: 200000             # Work budget of one try, at about 100 bytes a node.

    people:
      track: true                   # Find people in the scans. false leaves it to tracked_people.
      radius: 0.2                   # Of a person whose radius is not known.
      margin: 0.04                  # A pass nearer than this counts as touching.
      memory: 4.0                   # A track out of view is kept up to this long.
      timeout: 1.0                  # Reports on tracked_people are dropped at this age.
      horizon: 5.0                  # How far ahead people are predicted.
      sections: true                # Score paths by the chance of touching. false: people keep their velocity exactly.
      risk_weight: 11.0             # Seconds of travel that a small chance of touching costs. Higher gives people more room, and is slower.
      risk_half_life: 2.2           # That cost halves for each such time ahead, since there will be new plans.
      harm_weight: 0.3              # The extra share of that cost for each m/s of driving at the person.
      risk_limit: 0.05              # A higher chance of touching is avoided at almost any cost,
      risk_time: 1.0                # up to this far ahead.
      flow_weight: 0.7              # The cost of each second in which quick walkers could come from behind unseen. It has no effect if a laser sees behind.
      keep_to: right                # The side to move over to for someone who comes head on: right, left or none.
      ics: false                    # Avoid states from which no way of braking keeps within the limit.
      time_axis: false              # Give the field a time axis, so that it can favour waiting or passing behind.

    costs:                          # The weight of each cost term of docs/architecture.md. 0 turns a term off.
      steering_effort: 1.0          # Changes of speed and turn rate.
      blind_spot: 1.0               # Heading along a flow of quick walkers, who then come from behind unseen.
      look_away: 1.0                # Turning the robot's back on its leader, or on a busy goal.
      keep_side: 1.0                # Staying in the way of someone who comes head on.
      bystander: 1.0                # Passing near someone who stands, or what may be someone, at speed.
      clearance: 1.0                # Driving near obstacles, or backward.
      overspeed: 1.0                # Driving faster than gaps, corners, zones and unseen space allow.
      blind_reverse: 1.0            # Backing into unseen space where the safety gate would refuse it.
      time: 1.0                     # Each second of the path.
      risk: 1.0                     # The chance of touching someone.
      following_risk: 1.0           # The same while following someone, when driving at people counts most.
      near_pass: 1.0                # Passing near someone at speed.
      inevitable_collision: 1.0     # States from which no braking is safe. Only with people.ics.
      to_go: 1.0                    # The time that is left at the path's end.
