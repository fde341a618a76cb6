server: @SERVER@
token_file: agent.token
state_dir: agent
interval: 1s
pools: [{name: a, gate: gate/control}, {name: b, gate: gate/control}]
workloads:
  - {name: moved, allow: [migrate], gate: {socket: gate/control, volume: moved}}
  - {name: limited, allow: [throttle], gate: {socket: gate/control, volume: limited}}
