package main

import (
	"fmt"
	"html"
	"math"
	"strings"
)

// The chart has a row for each case and a panel for each metric. The measures are in pixels.
const (
	labelWidth, panelWidth = 140, 190
	topMargin, rowHeight   = 66, 16
	// A bar grows by doublingWidth for each factor of two, up to maxDoublings of them.
	doublingWidth, maxDoublings = 28, 3
	aheadColour, behindColour   = "#2b7bba", "#d9730d"
)

// chart draws each ratio as a bar from 1, on a logarithmic scale.
func chart(all []group) string {
	var body strings.Builder
	text := func(x, y float64, style, s string) {
		fmt.Fprintf(&body, "<text x=\"%.0f\" y=\"%.0f\" %s>%s</text>\n", x, y, style, html.EscapeString(s))
	}
	axis := func(m metric) float64 { return labelWidth + panelWidth*(float64(m)+0.5) }
	y := float64(topMargin)
	row := func(indent float64, name, style string, ratio func(metric) float64) {
		text(indent, y, style, name)
		for m := range metricCount {
			r := ratio(m)
			if r == 0 {
				continue
			}
			length := doublingWidth * min(math.Abs(math.Log2(r)), maxDoublings)
			// The number stands on the side of the axis that the bar leaves free.
			left, colour, labelX, anchor := axis(m)-length, aheadColour, axis(m)+4, "start"
			if isLoss(r) {
				left, colour, labelX, anchor = axis(m), behindColour, axis(m)-4, "end"
			}
			fmt.Fprintf(&body, "<rect x=\"%.1f\" y=\"%.0f\" width=\"%.1f\" height=\"11\" fill=\"%s\"/>\n", left, y-10, length, colour)
			text(labelX, y, fmt.Sprintf("text-anchor=%q %s", anchor, style), ratioText(r))
		}
		y += rowHeight
	}
	const bold = `font-weight="bold"`
	text(10, 20, `font-size="13"`, "Tare / HotSpot, on a logarithmic scale. Blue: Tare needs less. Orange: Tare needs more. A group's row is the geometric mean.")
	for _, g := range all {
		row(10, g.name, bold, func(m metric) float64 { return g.means[m] })
		for _, r := range g.results {
			row(20, r.name, "", func(m metric) float64 { return r.figures[m].ratio() })
		}
		y += rowHeight / 2
	}
	for m := range metricCount {
		text(axis(m), topMargin-20, `text-anchor="middle" font-size="13" `+bold, metrics[m].title)
		fmt.Fprintf(&body, "<path d=\"M%.0f %dV%.0f\" stroke=\"#555\"/>\n", axis(m), topMargin-14, y-rowHeight)
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%.0f" font-family="sans-serif" font-size="11" fill="#222">
<title>The ratios of Tare to HotSpot for each workload</title>
<rect width="100%%" height="100%%" fill="#fff"/>
%s</svg>
`, labelWidth+panelWidth*int(metricCount), y, body.String())
}
