state_dir: gate
pools: [{name: a, directory: a, direct: false}, {name: b, directory: b, direct: false}]
volumes: [{name: moved, pool: a}, {name: limited, pool: a, limit: {iops: 400}}]
