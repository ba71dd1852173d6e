package system

import (
	"testing"
	"testing/fstest"
	"time"
)

func TestJavaLocale(t *testing.T) {
	for name, want := range map[string]localeParts{
		"C":                 {"en", "", "US", ""},
		"C.UTF-8":           {"en", "", "", ""},
		"de_DE@euro":        {"de", "", "DE", ""},
		"sr_RS.UTF-8@latin": {"sr", "Latn", "RS", ""},
		"ca_ES@valencia":    {"ca", "", "ES", "valencia"},
	} {
		if got := javaLocale(name); got != want {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestCopiedZoneIsFoundByContent(t *testing.T) {
	zones := fstest.MapFS{"Etc/UTC": {Data: []byte("a")}, "UTC": {Data: []byte("a")}, "ROC": {Data: []byte("b")}, "Z/Taipei": {Data: []byte("b")}}
	for rules, want := range map[string]string{"a": "UTC", "b": "Z/Taipei", "c": ""} {
		if got := zoneWith([]byte(rules), zones); got != want {
			t.Errorf("%s: got %q, want %q", rules, got, want)
		}
	}
}

func TestOffsetOfPOSIXRule(t *testing.T) {
	summer := time.Date(2020, time.July, 1, 0, 0, 0, 0, time.UTC)
	for rule, want := range map[string]string{"CET-1CEST,M3.5.0,M10.5.0/3": "GMT+02:00", "XYZ3:30": "GMT-03:30", "nonsense!": "GMT"} {
		if got := offsetID(summer.In(localZone(rule))); got != want {
			t.Errorf("%s: got %s, want %s", rule, got, want)
		}
	}
}
