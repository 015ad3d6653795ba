# A GitHub Actions workflow that fails a pull request unless it is shown to make no filter worse.
# Copy it to .github/workflows/ in your copy of rivio. It makes its baseline from the target branch,
# so there is none to keep up to date. examples/own_system/ has workflows for a committed baseline.
name: Regression gate
on: pull_request
permissions:
  contents: read

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      # The checkout is the pull request merged into its target, so its first parent is the true base.
      - uses: actions/checkout@v4
        with:
          path: after
          fetch-depth: 2

      - name: Build both images
        run: |
          git clone --quiet after before
          git -C before checkout --quiet HEAD^1
          for side in before after; do docker build --tag "rivio:$side" "$side"; done

      # Replace this step with one that fetches your own recordings into data/.
      - name: Get the recordings
        run: |
          mkdir data results
          docker run --rm -v "$PWD/data":/results rivio:before simulate --out demo

      # Exit 1 means that a run failed, which the gate judges.
      - name: Make the baseline
        run: |
          docker run --rm -v "$PWD/data":/data:ro -v "$PWD/results":/results rivio:before \
            --repeats 20 --no-pose-csv --out before || test $? -eq 1
          docker run --rm -v "$PWD/results":/results rivio:after accept before --baseline baseline.json

      # Exit 1 is failed, and exit 3 is inconclusive. Both stop the job.
      - name: Run against it
        run: |
          docker run --rm -v "$PWD/data":/data:ro -v "$PWD/results":/results rivio:after \
            --against baseline.json --no-pose-csv --out after

      - name: Show the verdict
        if: always()
        run: test ! -e results/after/gate.md || cat results/after/gate.md >>"$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: rivio-results
          # Only what is fit to share. frames/ holds camera images, and stays here.
          path: |
            results/after/gate.*
            results/*/report.*
