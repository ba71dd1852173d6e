package routines

import . "github.com/tare-vm/tare/internal/jit/amd64"

// GHASH (SP 800-38D) numbers its bits from the top. Taken as big-endian numbers, its blocks multiply as those of
// POLYVAL do (RFC 8452, appendix A): modulo x^128 + x^127 + x^126 + x^121 + 1, with the product divided by x^128,
// once the key has been multiplied by x. The library keeps the sum and the key in two longs each, the high one first.

const (
	ghashSum, ghashFactor, ghashTemp       XMM = 0, 1, 2
	productLow, productMiddle, productHigh XMM = 3, 4, 5
	ghashModulus, ghashOrder               XMM = 6, 7
	ghashKey                               XMM = 8 // and its higher powers in the next registers

	ghashLanes = 8
	// modulusTop is the modulus from x^64 to x^127.
	modulusTop = -0x3e << 56
)

// ghashStart loads the sum and the key from two arguments, and leaves the address of the sum in second.
func (r *routine) ghashStart(sumSlot int) {
	const low, high, modulus, overflow = R8, R9, R10, RCX
	r.arrayIn(second, r.argument(sumSlot), 2)
	r.arrayIn(RAX, r.argument(sumSlot+1), 2)
	r.Mov(S64, high, At(RAX, 0))
	r.Mov(S64, low, At(RAX, 8))
	r.MovImm(modulus, modulusTop)
	r.VexBitsToFloat(ghashModulus, modulus)
	r.Op(Add, S64, low, R(low))
	r.Op(Adc, S64, high, R(high))
	r.Op(Sbb, S64, overflow, R(overflow))
	r.Op(Sub, S64, low, R(overflow))
	r.Op(And, S64, modulus, R(overflow))
	r.Op(Xor, S64, high, R(modulus))
	r.VexBitsToFloat(ghashKey, low)
	r.VexBitsToFloat(ghashTemp, high)
	r.op128(VectorZipLowLongs, ghashKey, ghashKey, ghashTemp)
	r.load128(ghashSum, At(second, 0))
	r.VexShuffleInts(ghashSum, ghashSum, swapHalves)
}

func (r *routine) ghashEnd() {
	r.VexShuffleInts(ghashSum, ghashSum, swapHalves)
	r.store128(At(second, 0), ghashSum)
	r.done()
}

// addProduct adds x times y to the product, or starts the product with that.
func (r *routine) addProduct(x, y XMM, start bool) {
	for i, part := range [...]XMM{productLow, productMiddle, productMiddle, productHigh} {
		ofX, ofY := uint8(i&1), uint8(i>>1)
		if start && i != 2 {
			r.CarrylessMultiply(part, x, y, ofX, ofY)
		} else {
			r.CarrylessMultiply(ghashTemp, x, y, ofX, ofY)
			r.op128(VectorXor, part, part, ghashTemp)
		}
	}
}

// reduceProduct divides the product by x^64 twice, each time after adding the multiple of the modulus that clears its low long.
func (r *routine) reduceProduct(dst XMM) {
	for _, step := range [...][2]XMM{{productLow, productMiddle}, {dst, productHigh}} {
		r.CarrylessMultiply(ghashTemp, productLow, ghashModulus, 0, 0)
		r.VexShuffleInts(productLow, productLow, swapHalves)
		r.op128(VectorXor, productLow, productLow, step[1])
		r.op128(VectorXor, step[0], productLow, ghashTemp)
	}
}

// ghashMultiply multiplies the sum by the key. The library's own loops call it for what ghashBlocks does not get.
func (r *routine) ghashMultiply() {
	r.ghashStart(0)
	r.addProduct(ghashSum, ghashKey, true)
	r.reduceProduct(ghashSum)
	r.ghashEnd()
}

// ghashBlocks multiplies several blocks by falling powers of the key, so that they share one reduction.
func (r *routine) ghashBlocks() {
	r.Mov(S32, count, r.argument(2))
	r.Shift(Shl, S64, count, 4)
	r.atMost(count, maxCipherBytes)
	r.span(first, 0, 1, bytes)
	r.ghashStart(3)
	r.load128(ghashOrder, r.constant(reversing(16)))
	r.Zero(position)
	absorb := func(blocks XMM) {
		r.repeat(int32(blocks)*aesBlock, func() {
			for power := range blocks { // the first block comes last, as it waits for the sum
				b := blocks - 1 - power
				r.load128(ghashFactor, here(first).Plus(int32(b)*aesBlock))
				r.op128(VectorPickBytes, ghashFactor, ghashFactor, ghashOrder)
				if b == 0 {
					r.op128(VectorXor, ghashFactor, ghashFactor, ghashSum)
				}
				r.addProduct(ghashFactor, ghashKey+power, power == 0)
			}
			r.reduceProduct(ghashSum)
		})
	}
	rest := r.NewLabel()
	r.ifAtLeast(2*ghashLanes*aesBlock, func() {
		for power := XMM(1); power < ghashLanes; power++ {
			r.addProduct(ghashKey+power/2, ghashKey+(power-1)/2, true)
			r.reduceProduct(ghashKey + power)
		}
		absorb(ghashLanes)
		r.Jump(Always, rest)
	})
	r.Bind(rest)
	absorb(1)
	r.ghashEnd()
}
