# A GitHub Actions workflow that gates your own system against the baseline.json in its repository.
# Copy it to .github/workflows/. docs/own-system.md leads up to it.
name: Regression gate
on: pull_request
permissions:
  contents: read

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    # An image of yours that is built FROM rivio's, with what your system needs.
    container: ${{ vars.GATE_IMAGE }}
    steps:
      - uses: actions/checkout@v4

      # Build your system here, and fetch your recordings into data/ in place of the demo.
      - name: Get the recordings
        run: test -d data || rivio simulate --out data/demo

      # Exit 1 is failed, and exit 3 is inconclusive. Both stop the job.
      - name: Run against the baseline
        run: |
          rivio run data --against baseline.json --out out --system 'mine=./my-vio {dataset} {seed} {trajectory}'

      - name: Show the verdict
        if: always()
        run: test ! -e out/gate.md || cat out/gate.md >>"$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: rivio-results
          # Only what is fit to share. frames/ holds camera images, and logs/ may hold paths.
          path: |
            out/gate.*
            out/report.*
