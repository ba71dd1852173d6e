package management

import "testing"

func TestLoadIsTheBusyShareSinceTheLastReading(t *testing.T) {
	meter := loadMeter{last: processorTimes("cpu  10 0 10 70 10 0 0 0 5 0\ncpu0 1 0 0 9\nintr 1 2\n")}
	later := processorTimes("cpu  25 1 15 140 15 2 1 1 20 0\ncpu0 1 0 0 9\n")
	for _, c := range []struct {
		name string
		want float64
	}{{"cpu", 0.25}, {"cpu0", 0}, {"cpu1", unknown}} {
		if got := meter.load(c.name, later[c.name]); got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}
