# A whole fleet: broker, database, consumer, and two agents with simulated hardware.
# `make up` writes the passwords to .env and starts it. See docs/deployment.md.

x-build: &build
  context: .
  dockerfile: deploy/Dockerfile
  args:
    BASE_IMAGE: ${BASE_IMAGE:-debian:bookworm-slim}
    PIP_INDEX_URL:

x-service: &service
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-health: &health
  interval: 5s
  timeout: 10s
  retries: 3
  start_period: 120s

x-full: &full
  <<: *service
  build: {<<: *build, target: full}

x-simulator: &simulator
  <<: *full
  command: moongt-sim /config/simulator.toml
  healthcheck:
    <<: *health
    test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/4500 && echo now >&3 && read -r <&3"]

x-agent: &agent
  <<: *service
  build: {<<: *build, target: agent}
  # Time to hand the dish back.
  stop_grace_period: 3m
  healthcheck:
    <<: *health
    test: [CMD-SHELL, "find /data/alive -mmin -2 | grep -q ."]

services:
  enrol:
    <<: *full
    restart: "no"
    command: sh /enrol-accounts.sh
    network_mode: none
    environment:
      CONSUMER_PASSWORD: ${CONSUMER_PASSWORD:?run make up}
      DASHBOARD_PASSWORD: ${DASHBOARD_PASSWORD:?run make up}
      OPERATOR_PASSWORD: ${OPERATOR_PASSWORD:?run make up}
      NORTH_PASSWORD: ${NORTH_PASSWORD:?run make up}
      SOUTH_PASSWORD: ${SOUTH_PASSWORD:?run make up}
    volumes:
      - access:/access
      - ./deploy/enrol-accounts.sh:/enrol-accounts.sh:ro

  broker:
    <<: *service
    build: {<<: *build, target: broker}
    depends_on:
      enrol: {condition: service_completed_successfully}
    environment:
      DASHBOARD_PASSWORD: ${DASHBOARD_PASSWORD}
    healthcheck:
      <<: *health
      test: [CMD-SHELL, 'mosquitto_sub -u dashboard -P "$$DASHBOARD_PASSWORD" -t moongt/v1/# -E']
    networks: [cloud, uplink]
    ports:
      - 127.0.0.1:${MQTT_PORT:-1883}:1883
      - 127.0.0.1:${WEBSOCKET_PORT:-9001}:9001
    volumes:
      - access:/access:ro
      - broker:/data

  database:
    <<: *service
    build: {<<: *build, target: database}
    environment:
      DATABASE_PASSWORD: ${DATABASE_PASSWORD:?run make up}
    healthcheck:
      <<: *health
      test: [CMD, pg_isready]
    networks: [cloud]
    volumes:
      - database:/data

  consumer:
    <<: *full
    depends_on:
      broker: {condition: service_healthy}
      database: {condition: service_healthy}
    environment:
      MOONGT_SERVE_DATABASE: postgresql://moongt:${DATABASE_PASSWORD}@database/moongt
      MOONGT_SERVE_BROKER__HOST: broker
      MOONGT_SERVE_BROKER__USERNAME: consumer
      MOONGT_SERVE_BROKER__PASSWORD: ${CONSUMER_PASSWORD}
      MOONGT_SERVE_WEB__HOST: 0.0.0.0
      MOONGT_SERVE_WEB__TOKEN: ${WEB_TOKEN:?run make up}
    healthcheck:
      <<: *health
      test:
        - CMD
        - bash
        - -c
        - exec 3<>/dev/tcp/127.0.0.1/8080 && printf 'GET /healthz HTTP/1.0\r\nHost:localhost\r\n\r\n' >&3 && head -1 <&3 | grep -q 200
    networks: [cloud]
    ports:
      - 127.0.0.1:${WEB_PORT:-8080}:8080

  north-simulator:
    <<: *simulator
    networks: [north]
    volumes:
      - ./deploy/north:/config:ro
      - north-simulator:/simulator

  north:
    <<: *agent
    depends_on: [north-simulator]
    environment:
      MOONGT_EDGE_BROKER__PASSWORD: ${NORTH_PASSWORD}
    networks: [north, uplink]
    volumes:
      - ./deploy/north:/config:ro
      - north-simulator:/simulator:ro
      - north:/data

  south-simulator:
    <<: *simulator
    networks: [south]
    volumes:
      - ./deploy/south:/config:ro
      - south-simulator:/simulator

  south:
    <<: *agent
    depends_on: [south-simulator]
    environment:
      MOONGT_EDGE_BROKER__PASSWORD: ${SOUTH_PASSWORD}
    networks: [south, uplink]
    volumes:
      - ./deploy/south:/config:ro
      - south-simulator:/simulator:ro
      - south:/data

networks:
  cloud:
  uplink:
  north: {internal: true}
  south: {internal: true}

volumes:
  access:
  broker:
  database:
  north:
  north-simulator:
  south:
  south-simulator:
