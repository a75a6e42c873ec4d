/**:
  ros__parameters:
    version: 1
    use_sim_time: false
    enable_stamped_cmd_vel: false
    use_map: true
    frames:
      map: map
      odom: odom
      base: base_link
    robot:
      radius: 0.25
      footprint: "[]"
      max_speed: 1.0
      max_reverse_speed: 0.3
      max_turn_rate: 1.57
      max_acceleration: 1.5
      max_turn_acceleration: 3.0
      axle: 0.45
      latency: 0.05
      height: 1.0
    goal:
      tolerance: 0.2
      yaw_tolerance: 0.1
      waypoint_tolerance: 0.5
      patience: 20.0
      fallback_distance: 0.0
      waypoint_pause: 0.0
      stop_on_failure: false
    follow:
      distance: 1.2
      patience: 15.0
    control:
      rate: 20.0
    safety:
      margin: 0.03
      scan_timeout: 0.5
      odom_timeout: 0.5
      localisation_timeout: 5.0
      leave_keepout: false
      corner_speed: 0.5
      unseen_speed: 0.15
      unseen_reverse_distance: 0.3
    laser:
      topics: scan
      range: 8.0
      memory: 30.0
      blind_sectors: "[]"
    cloud:
      topics: ""
      range: 4.0
      floor: 0.05
    record:
      folder: ""
      seconds: 30.0
      budget: 200
    field:
      window: 10.0
      resolution: 0.05
      comfort: 0.35
      wall_speed: 0.3
      unknown_speed: 0.8
      allow_unknown: true
    planner:
      name: heat
      period: 0.5
      replan_early: true
      horizon: 5.0
      motions: 85
      max_nodes: 3000
      patience: 150
      seed: 0
    heat:
      threshold_gain: 0.25
      arrival_weight: 1.0
      target_weight: 0.7
      heading_weight: 0.1
      work_weight: 0.3
      initial_heading: true
      best_first: true
      reuse_path: true
      precomputed_first: false
      switch_gain: 0.15
      polish_rounds: 80
      manoeuvre_rounds: 48
    precomputed:
      steering: false
      depth: 40
      memory: 64
      msp: true
      nss: true
      exchange_ratio: 2.0
      abbt: true
      skip_repeats: true
      tries: 2000
      seed: 0
      cache: ""
    auto:
      max_grid_rate: 0.12
      max_edge_rate: 0.1
      max_detour: 0.14
    sections:
      range: 5.0
      ring_width: 0.35
      sectors: 96
      reach_share: 0.5
    steering:
      arcs: 1
      angle: 0.785
      length: 0.4
      greed: 1.2
      berth: 0.3
      max_nodes: 200000
    people:
      track: true
      radius: 0.2
      margin: 0.04
      memory: 4.0
      timeout: 1.0
      horizon: 5.0
      sections: true
      risk_weight: 11.0
      risk_half_life: 2.2
      harm_weight: 0.3
      risk_limit: 0.05
      risk_time: 1.0
      flow_weight: 0.7
      keep_to: right
      ics: false
      time_axis: false
