# The pipeline of the Compose stack.
name: screening
source:
  kafka:
    brokers: ['${KAFKA_BROKER:-kafka:19092}']
    topic: assay-results
    group: screening
    format: json
sink:
  kafka:
    discoveries: discoveries
    posteriors: posteriors
    deadLetters: dead-letters
    format: json
decide:
  alpha: 0.05
http:
  # Inside the container. Compose publishes the port on the host's loopback only.
  host: 0.0.0.0
  port: 9464
  allowedHosts: [fdrstream]
