description: Each of the planner's hooks, and each way to set a config.
instrument: hooked.Camera
parameters:
  gain: 2.0
tasks:
  pick:
    class: hooked.PickTask
    config:
      - gain: parameters.gain
        names: { 1: one }
      - python: |
          from math import pi
          config.names[2] = "two"
        gain: pi
  join: hooked.JoinTask
  match: hooked.MatchTask
contracts:
  - pick.connections.picked == join.connections.picked
