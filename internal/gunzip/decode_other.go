//go:build !amd64

package gunzip

func (d *decoder) decodeBulk(c *chunk, inputLimit uint) (end uint, last entry) {
	return d.decode(c, inputLimit, chunkLimit)
}
