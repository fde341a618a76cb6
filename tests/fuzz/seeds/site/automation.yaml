automation:
  throttle: automatic
  migrate: approve
  provision: advise
  change_windows: [{days: [saturday, sunday], from: "22:00", to: "04:30"}]
  time_zone: UTC
  max_moves: 2
  replan_every: 6h
  missed_for: never
  second_person: true
  lease: 30s
control: {controller: maestro, mode: act, interval: 2s, concurrency: 32}
pools:
  - {name: a, control: {controller: chameleon, objective: shortfall, regions: {meet: 4, exceeded: 2, lucky: 1}}}
  - {name: b, control: {controller: triage, gain: 0.5}}
workloads: [{name: db, pool: b, bands: [30, 90], time_share: {reserve: 0.2, limit: 0.7}, max_concurrency: 8}]
