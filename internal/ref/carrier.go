package ref

// A frame slot of a Q or U type holds a carrier: a reference, with its top bit flipped if it stands for an object.
// A value, and null, are just the reference, so whatever handles references handles Q types.
//
// A reference has a top byte of 0, or in a wide immediate one above 0x80. So the top bytes from 0x01
// to 0x80 are those of tagged words, in both widths.
const (
	// ObjectTag is the bit that is flipped.
	ObjectTag Ref = 1 << 63
	// TagBias, added to a carrier, sets the top bit just if the carrier is tagged.
	TagBias Ref = ObjectTag - 1<<56
)

// Tag returns ObjectTag if the carrier r stands for an object, and else 0.
func (r Ref) Tag() Ref { return (r + TagBias) & ObjectTag }

// Untagged returns the reference in a carrier.
func (r Ref) Untagged() Ref { return r ^ r.Tag() }

// Tagged returns the carrier for a reference that stands for itself.
func (r Ref) Tagged() Ref {
	if r == Null {
		return Null
	}
	return r ^ ObjectTag
}

// Untagging turns a visitor of references into one of carriers. A slot lacks its tag only during the visit.
func Untagging(visit func(*Ref)) func(*Ref) {
	return func(slot *Ref) {
		tag := slot.Tag()
		if tag == 0 {
			visit(slot)
			return
		}
		*slot ^= tag
		visit(slot)
		*slot ^= tag
	}
}
