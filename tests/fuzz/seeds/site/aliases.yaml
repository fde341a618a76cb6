pools: [{name: a, tier: gold}, {name: b, tier: tin}]
workloads:
  - &base {name: w, pool: a, tiers: &any [gold, tin], size: 1GB, slo: &slo {latency: 5ms}}
  - {<<: *base, name: x, apart_from: [w], tiers: *any}
  - {<<: *base, name: y, together_with: [x, z], utility: {met: {table: [[10, 1], [90, 2]]}, missed: {flat: -1}}}
  - {name: z, pool: b, slo: *slo, utility: {met: {log: 2}, levels: [{latency: 9ms, per_gib_served: 1}]}}
