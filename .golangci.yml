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
  settings:
    staticcheck:
      dot-import-whitelist: [github.com/tare-vm/tare/internal/jit/amd64] # so that code generators read as assembly
  exclusions:
    presets: [std-error-handling] # printing and closing

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
