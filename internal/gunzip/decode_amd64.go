package gunzip

import "golang.org/x/sys/cpu"

func (d *decoder) decodeBulk(c *chunk, inputLimit uint) (end uint, last entry) {
	if cpu.X86.HasBMI2 {
		return decodeWithBMI2(d, c, inputLimit)
	}
	return d.decode(c, inputLimit, chunkLimit)
}

// decodeWithBMI2 is decode up to chunkLimit. It looks up each entry before it copies the match that precedes it.
//
//go:noescape
func decodeWithBMI2(d *decoder, c *chunk, inputLimit uint) (end uint, last entry)
