package ref

// The top bytes that no box uses go to small value classes, one each. Below the top byte lies the
// value's payload, as a signed number.

// SpareTopBytes returns the top bytes that are free for value classes.
func (e *Encoding) SpareTopBytes() (spare []uint8) {
	for top := smallTopByte; top <= 0xff && e.HasImmediates(); top++ {
		if e.BoxOfTopByte(uint8(top)) == NoBox && (e.Narrow || top != smallTopByte) { // that one starts tagged addresses
			spare = append(spare, uint8(top))
		}
	}
	return spare
}

// Pack returns the immediate with a top byte and a payload, and whether the payload fits.
func (e *Encoding) Pack(top uint8, payload int64) (Ref, bool) {
	return packSigned(Ref(top)<<e.TopByteShift(), payload, e.TopByteShift())
}

// Payload returns what Pack was given.
func (e *Encoding) Payload(r Ref) int64 { return int64(signExtend(r, e.TopByteShift())) }
