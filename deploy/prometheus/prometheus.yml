global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # One job for each pipeline, with a name that starts with fdrstream: the alerts group by job.
  - job_name: fdrstream
    static_configs:
      - targets: ['fdrstream:9464']
    # When http.token is set:
    # authorization: { credentials_file: /etc/prometheus/fdrstream-token }
