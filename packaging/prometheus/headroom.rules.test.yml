# For `promtool test rules`: each alert, at a moment when it is quiet and at one when it fires.
rule_files: [headroom.rules.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="headroom", instance="a:7461"}', values: 1x10 0x20}
    alert_rule_test:
      - {alertname: HeadroomDown, eval_time: 14m}
      - alertname: HeadroomDown
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: critical, job: headroom, instance: "a:7461"}
            exp_annotations: {summary: "Headroom at a:7461 does not answer, so its limits have lapsed"}

  - interval: 1m
    input_series:
      - {series: 'headroom_workload_goal_met{workload="orders", pool="array"}', values: 1x10 0x9 1 0x20}
      - {series: 'headroom_workload_goal_met{workload="wiki", pool="array"}', values: 1x20 0x3 1x20}
    alert_rule_test:
      - {alertname: HeadroomGoalMissed, eval_time: 18m}
      - alertname: HeadroomGoalMissed
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: critical, workload: orders, pool: array}
            exp_annotations: {summary: "orders on array is missing its latency goal"}

  - interval: 1m
    input_series:
      - {series: 'headroom_workload_limit_iops{workload="backup"}', values: 200x70}
      - {series: 'headroom_workload_promised_iops{workload="backup"}', values: 500x70}
      - {series: 'headroom_workload_throttled{workload="backup"}', values: 0x5 1x65}
    alert_rule_test:
      - {alertname: HeadroomHeldBelowPromise, eval_time: 62m}
      - alertname: HeadroomHeldBelowPromise
        eval_time: 68m
        exp_alerts:
          - exp_labels: {severity: warning, workload: backup}
            exp_annotations: {summary: "backup is held to 200 IOPS, below its promised rate"}

  - interval: 1m
    input_series:
      - {series: 'headroom_workload_sample_fresh{workload="orders"}', values: 0x20}
      - {series: 'headroom_workload_goal_seconds{workload="orders"}', values: 0.01x20}
      - {series: 'headroom_workload_sample_fresh{workload="scratch"}', values: 0x20}
    alert_rule_test:
      - {alertname: HeadroomSamplesStale, eval_time: 10m}
      - alertname: HeadroomSamplesStale
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, workload: orders}
            exp_annotations: {summary: "orders has a goal, and no fresh sample to judge it by"}

  - interval: 1m
    input_series:
      - {series: 'headroom_pool_busy_ratio{pool="array"}', values: 0.9x20}
      - {series: 'headroom_pool_busy_ratio{pool="annex"}', values: 0.5x20}
    alert_rule_test:
      - {alertname: HeadroomPoolBusy, eval_time: 10m}
      - alertname: HeadroomPoolBusy
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, pool: array}
            exp_annotations: {summary: "array is 90% busy"}

  - interval: 1m
    input_series:
      - {series: 'headroom_pool_used_bytes{pool="array"}', values: 80x10 95x20}
      - {series: 'headroom_pool_capacity_bytes{pool="array"}', values: 100x30}
    alert_rule_test:
      - {alertname: HeadroomPoolNearlyFull, eval_time: 20m}
      - alertname: HeadroomPoolNearlyFull
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: warning, pool: array}
            exp_annotations: {summary: "array is 95% full"}

  - interval: 1m
    input_series:
      - {series: 'headroom_plans_waiting', values: 1x250}
    alert_rule_test:
      - {alertname: HeadroomPlanWaiting, eval_time: 3h}
      - alertname: HeadroomPlanWaiting
        eval_time: 245m
        exp_alerts:
          - exp_labels: {severity: info}
            exp_annotations: {summary: "A plan is waiting for a person; see headroom plans"}

  - interval: 1m
    input_series:
      - {series: 'headroom_action_last_failure_timestamp_seconds', values: 0x70}
    alert_rule_test:
      - {alertname: HeadroomActionFailed, eval_time: 65m}
      - alertname: HeadroomActionFailed
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "An action of a plan failed in the last hour; see headroom audit"}

  - interval: 1m
    input_series:
      - {series: 'headroom_agent_up{agent="kvm1"}', values: 1x10 0x10}
    alert_rule_test:
      - {alertname: HeadroomAgentSilent, eval_time: 12m}
      - alertname: HeadroomAgentSilent
        eval_time: 18m
        exp_alerts:
          - exp_labels: {severity: warning, agent: kvm1}
            exp_annotations: {summary: "The agent on kvm1 is not reporting"}

  - interval: 1m
    input_series:
      - {series: 'headroom_webhook_oldest_age_seconds{receiver="chat"}', values: 0+60x20}
    alert_rule_test:
      - {alertname: HeadroomWebhookFailing, eval_time: 10m}
      - alertname: HeadroomWebhookFailing
        eval_time: 18m
        exp_alerts:
          - exp_labels: {severity: warning, receiver: chat}
            exp_annotations: {summary: "Webhooks to chat are not getting through"}
