# Gives the station `north` real devices in place of its simulator. See docs/deployment.md.
services:
  north:
    command: moongt-edge run /station/agent.toml
    environment:
      MOONGT_EDGE_STATE_DIR: /data
      MOONGT_EDGE_BROKER__HOST: broker
      MOONGT_EDGE_BROKER__USERNAME: north
    volumes:
      - ${STATION_DIR:?set it to the folder that holds agent.toml}:/station:ro
    # Devices on the network need nothing more. A serial one is passed in here.
    devices:
      - ${SERIAL_DEVICE:-/dev/null}:/dev/ttyUSB0
    group_add: [dialout]

  north-simulator:
    command: "true"
    restart: "no"
