version: "2"

run:
  timeout: 20m

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - gocognit
    - misspell
    - nolintlint
    - revive
    - unconvert
    - usetesting
    - wastedassign
  settings:
    # The import directions of docs/architecture.md. Tests may reach across layers.
    depguard:
      rules:
        internal:
          list-mode: lax
          files: ["${base-path}/internal/**", "!$test"]
          allow: [understory/internal]
          deny:
            - {pkg: understory/, desc: internal/ imports nothing above it}
        models:
          list-mode: lax
          files: ["${base-path}/models/**", "!$test"]
          allow: # the compiler keeps each model out of another's internal/
            - understory/internal
            - understory/models/biomass/internal
            - understory/models/cluster/internal
            - understory/models/environment/internal
            - understory/models/etas/internal
            - understory/models/pattern/internal
            - understory/models/regeneration/internal
            - understory/models/shotnoise/internal
          deny:
            - {pkg: understory/, desc: "a model imports only internal/, not even another model"}
            - {pkg: os, desc: a model touches no files}
            - {pkg: log, desc: a model does not log}
            - {pkg: go.yaml.in, desc: a model reads no YAML}
        formats:
          list-mode: lax
          files: ["${base-path}/formats/**", "!$test"]
          allow: [understory/internal, understory/formats]
          deny:
            - {pkg: understory/, desc: formats/ imports only internal/}
        pipeline:
          list-mode: lax
          files: ["${base-path}/pipeline/**", "!$test"]
          allow: [understory/internal, understory/formats, understory/pipeline]
          deny:
            - {pkg: understory/, desc: pipeline/ knows no ecology}
        stages:
          list-mode: lax
          files: ["${base-path}/stages/**", "!$test"]
          deny:
            - {pkg: understory/workflows, desc: stages/ comes before workflows/}
            - {pkg: understory/cmd, desc: stages/ comes before cmd/}
            - {pkg: understory/studies, desc: the product does not import its studies}
        workflows:
          list-mode: lax
          files: ["${base-path}/workflows/**", "!$test"]
          deny:
            - {pkg: understory/models, desc: workflows/ reaches models through stages/}
            - {pkg: understory/cmd, desc: workflows/ comes before cmd/}
            - {pkg: understory/studies, desc: the product does not import its studies}
        arrow:
          list-mode: lax
          files: ["$all", "!${base-path}/formats/parquet/**"]
          deny:
            - {pkg: github.com/apache/arrow, desc: only formats/parquet knows the Arrow library's faults}
            - {pkg: github.com/xitongsys, desc: use parquet.CrossCheck}
    errcheck:
      # Terminal output, and a setter that returns its receiver.
      exclude-functions:
        - (*understory/internal/fault.Error).Fix
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    gocognit:
      min-complexity: 30
    revive:
      rules:
        - name: exported
          arguments: [disableChecksOnMethods, disableStutteringCheck]
        - name: context-as-argument
        - name: error-naming
        - name: error-return
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: redefines-builtin-id
        - name: unreachable-code
        - name: unused-parameter
  exclusions:
    rules:
      # Closing what was only read.
      - linters: [errcheck]
        source: '^\s*defer \w+\.Close\(\)$'

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
