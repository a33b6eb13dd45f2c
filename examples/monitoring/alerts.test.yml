# In each test the sign "a" has the problem, and "b" does not.
rule_files: [alerts.yml]
tests:
  # The file of metrics goes after ten minutes.
  - interval: 1m
    input_series:
      - {series: 'paneld_info{instance="a"}', values: 1x10 stale}
      - {series: 'paneld_info{instance="b"}', values: 1x30}
    alert_rule_test:
      - {eval_time: 12m, alertname: PaneldSilent}
      - eval_time: 20m
        alertname: PaneldSilent
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations: {summary: "paneld on a has stopped reporting"}
  # A fault that heals within five minutes is no alert.
  - interval: 1m
    input_series:
      - {series: 'paneld_state{instance="a",state="fault"}', values: 1x10}
      - {series: 'paneld_state{instance="b",state="fault"}', values: 1x3 0x7}
    alert_rule_test:
      - {eval_time: 3m, alertname: PanelFault}
      - eval_time: 6m
        alertname: PanelFault
        exp_alerts:
          - exp_labels: {instance: a, severity: critical, state: fault}
            exp_annotations: {summary: "The panel on a is in a fault"}
  # Both are off, and "b" is resting.
  - interval: 1m
    input_series:
      - {series: 'paneld_state{instance="a",state="off"}', values: 1x20}
      - {series: 'paneld_care_phase{instance="a",phase="resting"}', values: 0x20}
      - {series: 'paneld_state{instance="b",state="off"}', values: 1x20}
      - {series: 'paneld_care_phase{instance="b",phase="resting"}', values: 1x20}
    alert_rule_test:
      - {eval_time: 10m, alertname: PanelDark}
      - eval_time: 16m
        alertname: PanelDark
        exp_alerts:
          - exp_labels: {instance: a, severity: critical, state: "off"}
            exp_annotations: {summary: "The panel on a is off outside a rest"}
  # One retrain is no alert.
  - interval: 1m
    input_series:
      - {series: 'paneld_retrains_total{instance="a"}', values: 0+1x60}
      - {series: 'paneld_retrains_total{instance="b"}', values: 0x30 1x30}
    alert_rule_test:
      - eval_time: 60m
        alertname: PanelLinkUnstable
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: "The link on a keeps retraining; check its cable"}
  # A restart of paneld sets the count of "b" back.
  - interval: 1m
    input_series:
      - {series: 'paneld_missed_limits_total{instance="a"}', values: 0x10 1x90}
      - {series: 'paneld_missed_limits_total{instance="b"}', values: 5x10 0x90}
    alert_rule_test:
      - eval_time: 20m
        alertname: PanelMissedLimit
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: "The power sequence on a missed a datasheet limit"}
      - {eval_time: 90m, alertname: PanelMissedLimit}
  # Old overruns are no alert.
  - interval: 1m
    input_series:
      - {series: 'paneld_overruns_total{instance="a"}', values: 7x10 8x20}
      - {series: 'paneld_overruns_total{instance="b"}', values: 7x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: PanelStillTooLong
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: "A picture on a stood for longer than the panel allows"}
  # A warning that passes is no alert.
  - interval: 1m
    input_series:
      - {series: 'paneld_warning_info{instance="a",text="too hot"}', values: 1x20}
      - {series: 'paneld_warning_info{instance="b",text="too hot"}', values: 1x5 stale}
    alert_rule_test:
      - eval_time: 16m
        alertname: PaneldWarning
        exp_alerts:
          - exp_labels: {instance: a, severity: warning, text: too hot}
            exp_annotations: {summary: "a: too hot"}
