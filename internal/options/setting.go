package options

import (
	"errors"
	"fmt"
	"math/bits"
	"strconv"
	"strings"
)

// setting is a flag of the form -XX:+Name, -XX:-Name or -XX:Name=value.
type setting struct {
	name  string
	kind  settingKind
	apply func(value string) error // an onOff setting gets "+" or "-"
}

type settingKind uint8

const (
	onOff settingKind = iota
	number
	text
)

var errNotANumber = errors.New("the value must be a number")

func outsideRange(least, most any) error {
	return fmt.Errorf("the value is outside the allowed range [ %v ... %v ]", least, most)
}

func toggle(name string, field *bool) setting {
	return setting{name, onOff, func(sign string) error { *field = sign == "+"; return nil }}
}

// size is a setting that counts units of so many bytes.
func size(name string, field *uint64, unit, most uint64) setting {
	return setting{name, number, func(value string) error {
		n, ok := parseSize(value)
		if !ok {
			return errNotANumber
		}
		if n > most/unit {
			return outsideRange(0, most/unit)
		}
		*field = n * unit
		return nil
	}}
}

func integer(name string, field *int, least, most int) setting {
	return setting{name, number, func(value string) error {
		digits, negative := strings.CutPrefix(value, "-")
		magnitude, ok := parseSize(digits)
		if !ok {
			return errNotANumber
		}
		n := int(min(magnitude, 1<<31-1))
		if negative {
			n = -n
		}
		if n < least || n > most {
			return outsideRange(least, most)
		}
		*field = n
		return nil
	}}
}

func percentage(name string, field *float64) setting {
	return setting{name, number, func(value string) error {
		n, err := strconv.ParseFloat(value, 64)
		if err != nil {
			return errNotANumber
		}
		if n >= 0 && n <= 100 {
			*field = n
			return nil
		}
		return outsideRange(0, 100)
	}}
}

func (p *parser) alignment(value string) error {
	if err := integer("", &p.Alignment, 8, 256).apply(value); err != nil {
		return err
	}
	if bits.OnesCount(uint(p.Alignment)) != 1 {
		return errors.New("the value must be a power of 2")
	}
	return nil
}

// maxDirectMemory hands the limit to the class library, which enforces it.
func (p *parser) maxDirectMemory(value string) error {
	var limit uint64
	if err := size("", &limit, 1, 1<<63-1).apply(value); err != nil {
		return err
	}
	p.setProperty("sun.nio.MaxDirectMemorySize", strconv.FormatUint(limit, 10))
	return nil
}

// parseSize reads a decimal or 0x number, which may end in k, m, g or t.
func parseSize(text string) (n uint64, ok bool) {
	text, shift, base := strings.ToLower(text), 0, 10
	if text == "" {
		return 0, false
	}
	if unit := strings.IndexByte("kmgt", text[len(text)-1]); unit >= 0 {
		text, shift = text[:len(text)-1], 10*(unit+1)
	}
	if digits, isHex := strings.CutPrefix(text, "0x"); isHex {
		text, base = digits, 16
	}
	n, err := strconv.ParseUint(text, base, 64)
	return n << shift, err == nil && bits.LeadingZeros64(n) >= shift
}

// allSettings yields the settings that have an effect, then those that have none.
func (p *parser) allSettings(yield func(setting) bool) {
	for _, s := range p.settings() {
		if !yield(s) {
			return
		}
	}
	for _, group := range [...]struct {
		names string
		setting
	}{
		{missingSwitches, setting{"", onOff, p.warnOfMissingFeature}},
		{missingTexts, setting{"", text, p.warnOfMissingFeature}},
		{ignoredSwitches, setting{"", onOff, ignore}},
		{ignoredNumbers, setting{"", number, checkNumber}},
		{ignoredTexts, setting{"", text, ignore}},
	} {
		for group.name = range strings.FieldsSeq(group.names) {
			if !yield(group.setting) {
				return
			}
		}
	}
}

func (p *parser) warnOfMissingFeature(value string) error {
	if value != "-" {
		p.warn("Ignoring %s: Tare does not have this feature", p.argument)
	}
	return nil
}

func checkNumber(value string) error {
	if _, ok := parseSize(strings.TrimPrefix(value, "-")); ok {
		return nil
	}
	if _, err := strconv.ParseFloat(value, 64); err != nil {
		return errNotANumber
	}
	return nil
}

func (p *parser) findSetting(name string) (setting, bool) {
	for s := range p.allSettings {
		if s.name == name {
			return s, true
		}
	}
	return setting{}, false
}

// applySetting applies what follows -XX: in an argument.
func (p *parser) applySetting(written string) error {
	var sign string
	if strings.HasPrefix(written, "+") || strings.HasPrefix(written, "-") {
		sign, written = written[:1], written[1:]
	}
	name, value, hasValue := strings.Cut(written, "=")
	name, _, _ = strings.Cut(name, ":") // as in Name:=value and StartFlightRecording:filename=f
	s, found := p.findSetting(name)
	switch {
	case !found:
		return unrecognized("Unrecognized VM option '"+written+"'", p.suggestSetting(name))
	case s.kind == onOff && sign == "":
		return unrecognized("Missing +/- setting for VM option '"+written+"'", "")
	case s.kind != onOff && sign != "":
		return unrecognized("Unexpected +/- setting in VM option '"+written+"'", "")
	case s.kind == onOff && hasValue:
		return refuse(BadFlag, "Improperly specified VM option '%s': it takes no value", written)
	case s.kind == onOff:
		value = sign
	}
	if err := s.apply(value); err != nil {
		return refuse(BadFlag, "Improperly specified VM option '%s': %v", written, err)
	}
	return nil
}

func (p *parser) suggestSetting(misspelt string) string {
	s, found := p.findSetting(nearest(misspelt, func(yield func(string) bool) {
		p.allSettings(func(s setting) bool { return yield(s.name) })
	}))
	switch {
	case !found:
		return ""
	case s.kind == onOff:
		return "(+/-)" + s.name
	}
	return s.name + "=<value>"
}
