ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
COPY tools/install-packages tools/packages.txt tools/
RUN tools/install-packages build deb && apt-get clean

# The program first, from its sources alone, so that a commit to anything else keeps this layer.
COPY CMakeLists.txt ./
COPY cmake cmake
COPY datasets datasets
COPY include include
COPY src src
COPY tools/common.sh tools/
COPY tools/rivio tools/rivio
RUN bash -c 'source tools/common.sh && \
    configure build -DRIVIO_BUILD_TESTS=OFF -DRIVIO_INSTALL=OFF && build build rivio'

# The rest brings .git, from which reports get the commit. Without one, pass it as an argument.
COPY . .
ARG RIVIO_COMMIT=
RUN bash -c 'source tools/common.sh && \
    configure build -DRIVIO_INSTALL=ON "-DRIVIO_COMMIT=$RIVIO_COMMIT" && build build package'

FROM ${BASE}
LABEL org.opencontainers.image.title="rivio" \
      org.opencontainers.image.description="Offline visual-inertial odometry: compare filters and catch regressions"
COPY --from=build /src/build/rivio_*.deb /tmp/
RUN apt-get update -qq && \
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends /tmp/rivio_*.deb && \
    apt-get clean && rm -rf /var/lib/apt/lists/* /tmp/rivio_*.deb && \
    useradd --uid 10001 --no-create-home --no-log-init --shell /usr/sbin/nologin rivio && \
    install -d -m 1777 /results
COPY docker/entrypoint /usr/local/bin/rivio-entrypoint
WORKDIR /results
# It starts as root only to become the owner of /results. For Kubernetes' runAsNonRoot, build it
# with RIVIO_USER=10001; see docs/installing.md.
ARG RIVIO_USER=0
# Kubernetes wants a number. This step also keeps Podman from reusing the layer of another user.
RUN test "${RIVIO_USER}" -ge 0
USER ${RIVIO_USER}
ENTRYPOINT ["bash", "/usr/local/bin/rivio-entrypoint"]
