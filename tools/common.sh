# shellcheck shell=bash
# What the project's scripts share. Source it; it sets `root` to the top of the source tree.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Prints the comment that heads the running script.
usage() {
  sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"
}

help_if_asked() {
  if [[ ${1:-} == -h || ${1:-} == --help ]]; then usage && exit; fi
}

step() {
  printf '\n== %s\n' "$*" >&2
}

fail() {
  echo "$0: $*" >&2
  exit 1
}

# How many compilers fit in the cores and the memory, unless RIVIO_JOBS says.
job_count() {
  local bytes_per_job=$((2500 * 1024 * 1024)) bytes file limit jobs
  bytes=$(($(awk '$1 == "MemAvailable:" { print $2 }' /proc/meminfo) * 1024))
  for file in /sys/fs/cgroup/memory.max /sys/fs/cgroup/memory/memory.limit_in_bytes; do
    limit=$(cat "$file" 2>/dev/null || true)
    if [[ $limit =~ ^[0-9]+$ ]] && ((limit < bytes)); then bytes=$limit; fi
  done
  jobs=$((bytes / bytes_per_job))
  if ((jobs > $(nproc))); then jobs=$(nproc); fi
  echo "${RIVIO_JOBS:-$((jobs > 0 ? jobs : 1))}"
}

# configure FOLDER [CMAKE_OPTION...]
# A folder that exists keeps its generator.
configure() {
  local folder=$1 first_time=()
  shift
  if [[ ! -f $folder/CMakeCache.txt ]]; then first_time=(-G Ninja); fi
  cmake -S "$root" -B "$folder" --log-level=WARNING "${first_time[@]}" "$@" >&2
}

# build FOLDER TARGET...
build() {
  cmake --build "$1" --parallel "$(job_count)" --target "${@:2}" >&2
}

# Tests run in other folders, so they need the absolute path.
resolve_test_data() {
  [[ -n ${RIVIO_TEST_DATA:-} ]] || return 0
  [[ -d $RIVIO_TEST_DATA/real ]] || fail "RIVIO_TEST_DATA is $RIVIO_TEST_DATA, which holds no real/."
  RIVIO_TEST_DATA=$(realpath "$RIVIO_TEST_DATA")
  export RIVIO_TEST_DATA
}
