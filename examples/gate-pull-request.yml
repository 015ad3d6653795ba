# A GitHub Actions workflow that fails a pull request if it makes a filter worse.
# Copy it to .github/workflows/ in your copy of rivio. It runs the target branch and the pull
# request on the same recordings, so there is no baseline to keep up to date.
name: Regression gate
on: pull_request
permissions:
  contents: read

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          ref: ${{ github.event.pull_request.base.sha }}
          path: before
      - uses: actions/checkout@v4
        with:
          path: after

      - name: Build both images
        run: for side in before after; do docker build --tag "rivio:$side" "$side"; done

      # Replace this step with one that fetches your own recordings into data/.
      - name: Get the recordings
        run: |
          mkdir data
          docker run --rm -v "$PWD/data":/results rivio:before simulate --out demo

      # Exit 1 means that a run failed. The gate judges that, so only worse stops the job here.
      - name: Run both
        run: |
          mkdir results
          for side in before after; do
            docker run --rm -v "$PWD/data":/data:ro -v "$PWD/results":/results "rivio:$side" \
              --repeats 5 --no-pose-csv --out "$side" || test $? -eq 1
          done

      - name: Compare
        run: docker run --rm -v "$PWD/results":/results rivio:after compare before after --out gate

      - name: Show the verdict
        if: always()
        run: cat results/gate/gate.md >>"$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: rivio-results
          # Only what is fit to share. frames/ holds camera images, and stays here.
          path: |
            results/gate
            results/*/report.*
