# Alert rules for Prometheus. `promtool test rules alerts.test.yml` tests them.
groups:
  - name: paneld
    rules:
      - alert: PaneldSilent
        expr: max_over_time(paneld_info[1d]) unless on (instance) paneld_info
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "paneld on {{ $labels.instance }} has stopped reporting"
      - alert: PanelFault
        expr: paneld_state{state="fault"} == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The panel on {{ $labels.instance }} is in a fault"
      - alert: PanelDark
        expr: paneld_state{state="off"} == 1 unless on (instance) paneld_care_phase{phase="resting"} == 1
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: "The panel on {{ $labels.instance }} is off outside a rest"
      - alert: PanelLinkUnstable
        expr: increase(paneld_retrains_total[1h]) > 3
        labels: {severity: warning}
        annotations:
          summary: "The link on {{ $labels.instance }} keeps retraining; check its cable"
      - alert: PanelMissedLimit
        expr: increase(paneld_missed_limits_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "The power sequence on {{ $labels.instance }} missed a datasheet limit"
      - alert: PanelStillTooLong
        expr: increase(paneld_overruns_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "A picture on {{ $labels.instance }} stood for longer than the panel allows"
      - alert: PaneldWarning
        expr: paneld_warning_info == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }}: {{ $labels.text }}"
