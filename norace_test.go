//go:build !race

package tare_test

const raceDetector = false
