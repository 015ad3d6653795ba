# DATA=/my/euroc OUT="$PWD/out" docker compose -f docker/compose.yaml run --rm rivio [ARGUMENT...]
services:
  rivio:
    image: rivio
    build: ..
    network_mode: none
    volumes:
      - ${DATA:?set DATA to the absolute path of your recordings}:/data:ro
      - ${OUT:-../out}:/results
