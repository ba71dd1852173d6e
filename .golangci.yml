version: "2"

run:
  build-tags: [apps]
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - durationcheck
    - gocheckcompilerdirectives # a misspelt //go:nosplit is otherwise just a comment
    - nolintlint
    - reassign
    - usestdlibvars
  exclusions:
    presets: [std-error-handling] # printing and closing

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
