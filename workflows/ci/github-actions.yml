# Copy this to .github/workflows/ in a repository that holds workflow.yaml, its
# data, and the Linux program from a release archive as bin/understory.
name: analysis
on: [push, workflow_dispatch]

jobs:
  run:
    runs-on: ubuntu-latest
    env:
      UNDERSTORY_CACHE: .understory-cache
    steps:
      - uses: actions/checkout@v4
      - uses: actions/cache/restore@v4
        with:
          path: .understory-cache
          key: understory-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: understory-
      - run: bin/understory run workflow.yaml --strict
      - run: bin/understory gc
      # Also after a failure, so that the next job keeps the finished tasks.
      - uses: actions/cache/save@v4
        if: always()
        with:
          path: .understory-cache
          key: understory-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: results
          path: results
