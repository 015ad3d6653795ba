# A GitLab job that gates your own system against the baseline.json in its repository.
# Add it to .gitlab-ci.yml. docs/own-system.md leads up to it.
gate:
  image:
    # An image of yours that is built FROM rivio's, with what your system needs.
    name: $GATE_IMAGE
    # GitLab needs a shell where the image would start rivio.
    entrypoint: [""]
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    # Build your system here, and fetch your recordings into data/ in place of the demo.
    - test -d data || rivio simulate --out data/demo
    # Exit 1 is failed, and exit 3 is inconclusive. Both stop the job.
    - |
      rivio run data --against baseline.json --out out --system 'mine=./my-vio {dataset} {seed} {trajectory}'
  artifacts:
    when: always
    # Only what is fit to share. frames/ holds camera images, and logs/ may hold paths.
    paths:
      - out/gate.*
      - out/report.*
    reports:
      junit: out/gate.xml
