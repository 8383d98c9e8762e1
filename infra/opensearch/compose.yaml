# The alternative to ./start for those with Docker: docker compose -f infra/opensearch/compose.yaml up
name: nearby
services:
  opensearch:
    image: opensearchproject/opensearch:${OPENSEARCH_VERSION:-3.8.0}
    environment:
      discovery.type: single-node
      cluster.routing.allocation.disk.threshold_enabled: "false"
      DISABLE_INSTALL_DEMO_CONFIG: "true"
      DISABLE_SECURITY_PLUGIN: "true"
      OPENSEARCH_JAVA_OPTS: -Xms1g -Xmx1g
    ports:
      # Security is off, so the port is published on loopback only.
      - 127.0.0.1:${OPENSEARCH_PORT:-9200}:9200
    volumes:
      - data:/usr/share/opensearch/data
volumes:
  data:
