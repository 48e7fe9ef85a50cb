# Every image of docker-compose.yml, from one Debian base. Build from the repository's root.
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${BASE_IMAGE} AS base
ENV DEBIAN_FRONTEND=noninteractive LANG=C.UTF-8
# One user in all images, so that they can share volumes. A new volume takes its folder's owner.
RUN useradd --uid 10001 --create-home moongt \
    && install -d -o moongt -g moongt /data /access /simulator

FROM base AS broker
RUN apt-get update \
    && apt-get install -y --no-install-recommends mosquitto mosquitto-clients \
    && rm -rf /var/lib/apt/lists/*
COPY deploy/mosquitto.conf /etc/mosquitto/mosquitto.conf
USER moongt
CMD ["mosquitto", "-c", "/etc/mosquitto/mosquitto.conf"]

FROM base AS database
RUN mkdir -p /etc/postgresql-common \
    && echo "create_main_cluster = false" > /etc/postgresql-common/createcluster.conf \
    && apt-get update \
    && apt-get install -y --no-install-recommends -o Dpkg::Options::=--force-confold postgresql \
    && rm -rf /var/lib/apt/lists/* \
    && ln -s /usr/lib/postgresql/*/bin /opt/postgresql
ENV PATH=/opt/postgresql:$PATH PGDATA=/data/cluster PGHOST=/tmp
COPY deploy/start-database.sh /usr/local/bin/
USER moongt
STOPSIGNAL SIGINT
CMD ["sh", "/usr/local/bin/start-database.sh"]

FROM base AS python
# Most modules of the libraries are never imported, so compiling on first use beats compiling all.
ENV PATH=/opt/moongt/bin:$PATH PYTHONPYCACHEPREFIX=/home/moongt/.pycache PYTHONUNBUFFERED=1 \
    OPENBLAS_NUM_THREADS=1
RUN apt-get update \
    && apt-get install -y --no-install-recommends python3-venv \
    && rm -rf /var/lib/apt/lists/* \
    && python3 -m venv /opt/moongt \
    && rm -rf "$PYTHONPYCACHEPREFIX"
COPY . /src

# On some storage drivers each step costs as much as the image is large, so the large one comes late.
FROM python AS agent
ARG PIP_INDEX_URL
CMD ["moongt-edge", "run", "/config/agent.toml"]
RUN PYTHONDONTWRITEBYTECODE=1 pip install -q --no-cache-dir --no-compile -c /src/constraints.txt /src/edge
USER moongt

FROM python AS full
ARG PIP_INDEX_URL
CMD ["moongt", "serve"]
RUN PYTHONDONTWRITEBYTECODE=1 pip install -q --no-cache-dir --no-compile -c /src/constraints.txt /src
USER moongt
