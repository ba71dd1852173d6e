// Package docs holds the pages of the manual that man pages and shell completion are made from.
package docs

import _ "embed"

// Flags is the page on the command line, in Markdown.
//
//go:embed flags.md
var Flags string
