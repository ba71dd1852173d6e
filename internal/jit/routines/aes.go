package routines

import (
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/mem"
)

// The library expands the key, into big-endian ints. For decryption it has the round keys of FIPS 197's
// equivalent inverse cipher, with the last one first.

const (
	aesClass = "com/sun/crypto/provider/AESCrypt"
	aesBlock = 16
	// maxCipherBytes is maxBytes for ciphers, which take longer over a byte.
	maxCipherBytes = 2 * mem.MiB
	// aesLanes is how many blocks go through the rounds side by side, in the registers from 0 up.
	aesLanes = 8

	roundKeys, lastRoundKey     = R8, R9 // the addresses of the first and the last
	roundKey, keyOrder      XMM = 8, 9
)

// aesKeys sets up aesRounds from the cipher in roundKeys.
func (r *routine) aesKeys(keys mem.Offset) {
	const fewestInts = 44
	r.arrayIn(roundKeys, r.Field(roundKeys, keys), fewestInts)
	r.Mov(S32, lastRoundKey, lengthAt(roundKeys))
	r.Lea(S64, lastRoundKey, Indexed(roundKeys, lastRoundKey, 2, -aesBlock))
	r.load128(keyOrder, r.constant(reversing(4)))
}

// aesRounds encrypts or decrypts the blocks in the first registers. It changes RAX.
func (r *routine) aesRounds(blocks XMM, decrypt bool) {
	round := func(op Packed, key Operand) {
		r.load128(roundKey, key)
		r.op128(VectorPickBytes, roundKey, roundKey, keyOrder)
		for b := range blocks {
			r.op128(op, b, b, roundKey)
		}
	}
	middle, last, start, end, more := AESEncrypt, AESEncryptLast, int32(0), lastRoundKey, Below
	if decrypt {
		middle, last, start, end, more = AESDecrypt, AESDecryptLast, aesBlock, roundKeys, BelowEqual
	}
	round(VectorXor, At(roundKeys, start))
	r.Lea(S64, RAX, At(roundKeys, start+aesBlock))
	loop := r.Here()
	round(middle, At(RAX, 0))
	r.OpImm(Add, S64, R(RAX), aesBlock)
	r.Op(Cmp, S64, RAX, R(lastRoundKey))
	r.Jump(more, loop)
	round(last, At(end, 0))
}

func (r *routine) aesOneBlock(decrypt bool) {
	r.MovImm(count, aesBlock)
	r.span(first, 1, 2, bytes)
	r.span(second, 3, 4, bytes)
	r.Mov(r.RefSize(), roundKeys, r.argument(0))
	r.aesKeys(r.field(r.method.Class, "K", "[I"))
	r.load128(0, At(first, 0))
	r.aesRounds(1, decrypt)
	r.store128(At(second, 0), 0)
	r.done()
}

// aesMode starts the routine of a mode of operation, which takes an input, its length and an output.
// It declines if the mode's cipher is not AES.
func (r *routine) aesMode() {
	aes := r.method.Class.Loader.Loaded(aesClass)
	keys := r.field(aes, "K", "[I")
	if r.unfit {
		return
	}
	r.Mov(r.RefSize(), roundKeys, r.receivers(roundKeys, "embeddedCipher", "Lcom/sun/crypto/provider/SymmetricCipher;"))
	r.TestRef(roundKeys)
	r.Jump(r.NotObject(), r.decline)
	r.needExactly(roundKeys, aes)
	r.aesKeys(keys)

	r.Mov(S32, count, r.argument(3))
	r.atMost(count, maxCipherBytes)
	r.span(first, 1, 2, bytes)
	r.span(second, 4, 5, bytes)
	r.notWithin(second, first)
}

// consume moves on by some bytes of the input and the output.
func (r *routine) consume(n int32) {
	r.OpImm(Add, S64, R(first), n)
	r.OpImm(Add, S64, R(second), n)
	r.OpImm(Sub, S64, R(count), n)
}

// whileAtLeast runs body and consumes n bytes as long as there are so many.
func (r *routine) whileAtLeast(n int32, body func()) {
	again := r.Here()
	r.ifAtLeast(n, func() {
		body()
		r.consume(n)
		r.Jump(Always, again)
	})
}

func blockAt(start Reg, n XMM) Operand { return At(start, int32(n)*aesBlock) }

// aesCounter is the counter mode of SP 800-38A. The receiver keeps the key stream of a block that is partly used.
func (r *routine) aesCounter() {
	const (
		low, high, used, stream     = R10, masm.Temp, RCX, masm.AddressTemp
		order, temp             XMM = 10, 11
	)
	r.aesMode()
	r.receiversArray(RAX, "counter", "[B", aesBlock)
	r.Mov(S64, high, At(RAX, 0))
	r.Mov(S64, low, At(RAX, 8))
	r.Bswap(S64, high)
	r.Bswap(S64, low)
	r.Mov(S32, used, r.receivers(used, "used", "I"))
	r.atMost(used, aesBlock)
	r.receiversArray(RAX, "encryptedCounter", "[B", aesBlock)
	r.Mov(S64, stream, R(RAX))
	r.load128(order, r.constant(reversing(16)))
	keyStream := func(blocks XMM) {
		for b := range blocks {
			r.VexBitsToFloat(b, low)
			r.VexBitsToFloat(temp, high)
			r.op128(VectorZipLowLongs, b, b, temp)
			r.op128(VectorPickBytes, b, b, order)
			r.OpImm(Add, S64, R(low), 1)
			r.OpImm(Adc, S64, R(high), 0)
		}
		r.aesRounds(blocks, false)
	}

	spent, end := r.NewLabel(), r.NewLabel()
	nextByte := r.Here()
	r.Test(S32, count, R(count))
	r.Jump(Equal, end)
	r.OpImm(Cmp, S32, R(used), aesBlock)
	r.Jump(Equal, spent)
	r.Mov(S8, RAX, At(first, 0))
	r.Op(Xor, S8, RAX, Indexed(stream, used, 0, 0))
	r.Store(S8, At(second, 0), RAX)
	r.Unary(Inc, S32, R(used))
	r.consume(1)
	r.Jump(Always, nextByte)

	r.Bind(spent)
	for _, blocks := range [...]XMM{aesLanes, 1} {
		r.whileAtLeast(int32(blocks)*aesBlock, func() {
			keyStream(blocks)
			for b := range blocks {
				r.Vex(VectorXor, false, b, b, blockAt(first, b))
				r.store128(blockAt(second, b), b)
			}
		})
	}
	r.ifAtLeast(1, func() {
		keyStream(1)
		r.store128(At(stream, 0), 0)
		r.Zero(used)
		r.Jump(Always, nextByte)
	})

	r.Bind(end)
	r.Store(S32, r.receivers(RAX, "used", "I"), used)
	r.receiversArray(RAX, "counter", "[B", aesBlock) // as above, so it cannot decline
	r.Bswap(S64, high)
	r.Bswap(S64, low)
	r.Store(S64, At(RAX, 0), high)
	r.Store(S64, At(RAX, 8), low)
	r.Mov(S32, RAX, r.argument(3))
	r.done()
}

// aesChain is the cipher block chaining of SP 800-38A. The receiver keeps the latest block of cipher text.
func (r *routine) aesChain(decrypt bool) {
	const (
		kept       = R10
		latest XMM = 10
	)
	r.aesMode()
	r.TestImm(S32, R(count), aesBlock-1)
	r.Jump(NotEqual, r.decline)
	r.receiversArray(kept, "r", "[B", aesBlock)
	r.load128(latest, At(kept, 0))
	if decrypt {
		r.notWithin(first, second)
		for _, blocks := range [...]XMM{aesLanes, 1} {
			r.whileAtLeast(int32(blocks)*aesBlock, func() {
				for b := range blocks {
					r.load128(b, blockAt(first, b))
				}
				r.aesRounds(blocks, true)
				for b := range blocks {
					r.op128(VectorXor, b, b, latest)
					r.load128(latest, blockAt(first, b))
					r.store128(blockAt(second, b), b)
				}
			})
		}
	} else {
		r.whileAtLeast(aesBlock, func() {
			r.Vex(VectorXor, false, 0, latest, At(first, 0))
			r.aesRounds(1, false)
			r.store128(At(second, 0), 0)
			r.load128(latest, X(0))
		})
	}
	r.store128(At(kept, 0), latest)
	r.Mov(S32, RAX, r.argument(3))
	r.done()
}
