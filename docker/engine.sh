# shellcheck shell=bash
# Chooses a container engine for the slow checks: Docker if one answers, and otherwise Podman.
# Defines `engine`, `base_image`, build_image and run_container. Source tools/common.sh first.
# RIVIO_BASE_IMAGE names another Debian 12 image to start from. RIVIO_CCACHE names a folder of
# ccache for the containers to share; Docker's own builds cannot use it.

# Podman may have no registry to pull from, so it gets a base made of this machine's apt sources,
# without the files that Debian's slim image leaves out.
make_local_base() {
  local sources=() file trimmed=()
  for file in /etc/apt/sources.list.d/debian.sources /etc/apt/sources.list; do
    if [[ -s $file ]]; then sources=("$file") && break; fi
  done
  trimmed=(--dpkgopt=path-exclude=/usr/share/{doc,info,locale,man}/'*')
  step "Making $base_image"
  mmdebstrap --quiet --variant=apt --include=ca-certificates "${trimmed[@]}" \
    --dpkgopt='path-include=/usr/share/doc/*/copyright' bookworm - "${sources[@]}" |
    podman import --quiet - "$base_image"
}

cache_mount=()
if [[ -n ${RIVIO_CCACHE:-} ]]; then cache_mount=(-v "$RIVIO_CCACHE:/root/.cache/ccache"); fi

if docker info >/dev/null 2>&1; then
  engine=(docker)
  base_image=${RIVIO_BASE_IMAGE:-debian:bookworm-slim}
  engine_limits=()
  build_options=()
else
  "${root:?}/tools/install-packages" podman
  # crun fails on hybrid control groups, and Podman's default limits can exceed the machine's.
  engine=(podman --runtime runc)
  engine_limits=(--ulimit nofile=1024:1024 --ulimit nproc=1024:1024)
  build_options=("${cache_mount[@]}")
  base_image=${RIVIO_BASE_IMAGE:-localhost/bookworm:slim}
  if [[ -z ${RIVIO_BASE_IMAGE:-} ]] && ! podman image exists "$base_image"; then make_local_base; fi
fi

build_image() {
  "${engine[@]}" build --network host --build-arg "BASE=$base_image" "${build_options[@]}" "$@"
}

run_container() {
  "${engine[@]}" run "${engine_limits[@]}" "$@"
}
