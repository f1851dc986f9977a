# A cluster on one host; docs/cluster.md has the settings.
#
#   make up WORKERS=8
#   deploy/cluster solve examples/jooken.txt
#
# Health checks, restart policies, memory limits and the token are in deploy/services.yml.

services:
  broker:
    extends: {file: deploy/services.yml, service: broker}
    volumes: ["data:/data"]
    ports: ["127.0.0.1:${NATS_PORT:-4222}:4222"]

  coordinator:
    extends: {file: deploy/services.yml, service: coordinator}
    ports: ["127.0.0.1:${PAGE_PORT:-8080}:8080"]
    depends_on: [broker]

  worker:
    extends: {file: deploy/services.yml, service: worker}
    # They can start in any order. This one makes the workers stop first, while
    # their pairs can still be saved.
    depends_on: [coordinator]

volumes:
  data:
  secrets:
