package options

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tare-vm/tare/internal/container"
)

// classList is a setting that adds binary names, and packages followed by .*, to a list.
func classList(name string, field *[]string) setting {
	return setting{name, text, func(value string) error {
		for item := range strings.SplitSeq(value, ",") {
			item = strings.TrimSpace(item)
			stem := strings.TrimSuffix(item, ".*")
			if item != "*" && (strings.ContainsAny(stem, "*/;[ ") || item != "" && slices.Contains(strings.Split(stem, "."), "")) {
				return fmt.Errorf("%q is neither a binary name, such as a.B$C, nor a package followed by .*", item)
			}
			if item != "" {
				*field = append(*field, item)
			}
		}
		return nil
	}}
}

func (p *parser) containerEncoding(value string) error {
	p.ContainerEncoding = container.Encoding(value)
	if !slices.Contains(container.Encodings(), p.ContainerEncoding) {
		return fmt.Errorf("the encodings are %v", container.Encodings())
	}
	if p.ContainerEncoding == container.EncodeAtomic128 {
		p.Alignment = max(p.Alignment, 16) // a 16-byte access is atomic only if it is aligned
	}
	return nil
}

func (p *parser) containerKey(value string) error {
	key, err := strconv.ParseInt(value, 0, 64)
	if p.ContainerKey = uint64(key); err != nil {
		return errNotANumber
	}
	return nil
}

// FrameBuffers is the leanest form that a value in a frame's own buffer may have.
type FrameBuffers uint8

// The forms.
const (
	NoBuffers FrameBuffers = iota
	HeaderBuffers
	SplitBuffers
)

func (p *parser) frameBuffers(value string) error {
	names := []string{NoBuffers: "off", HeaderBuffers: "header", SplitBuffers: "split"}
	i := slices.Index(names, value)
	if i < 0 {
		return fmt.Errorf("the forms are %v", names)
	}
	p.FrameBuffers = FrameBuffers(i)
	return nil
}
