# The planner as Ardiyanto and Miura (2012) published it, on their robot, with our additions off.
# heat.yaml explains each parameter.
/**:
  ros__parameters:
    version: 1
    robot:
      max_speed: 0.6
      max_reverse_speed: 0.1
    planner:
      replan_early: false
      horizon: 15.0
      patience: 3000
    heat:
      best_first: false
      work_weight: 0.05
      switch_gain: 0.0
      polish_rounds: 0
      manoeuvre_rounds: 0
    people:
      sections: false
      flow_weight: 0.0
      ics: false
      time_axis: false
    safety:
      corner_speed: 5.0
