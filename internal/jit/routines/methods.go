package routines

import (
	"github.com/tare-vm/tare/internal/class"
	. "github.com/tare-vm/tare/internal/jit/amd64"
)

type emitter = func(*routine)

func with[T any](emit func(*routine, T), parameter T) emitter {
	return func(r *routine) { emit(r, parameter) }
}

// lookUp returns what emits the routine of m, or nil. Each release of the JDK has only some of these methods.
func lookUp(features Features, m *class.Method) emitter {
	switch {
	case !m.Class.Loader.IsBoot():
		return nil
	case m.Name == "copyMemory0" && m.Class.Name == "jdk/internal/misc/Unsafe":
		return (*routine).copyMemory
	case m.Kind == class.MethodElementary:
		return (*routine).elementaryFunction
	case !m.IsStatic():
		return ofInstances(features, m)
	}
	switch m.Class.Name {
	case "java/lang/StringLatin1":
		return ofStrings(m, latin1)
	case "java/lang/StringUTF16":
		return ofStrings(m, utf16)
	case "java/lang/StringCoding", "sun/nio/cs/ISO_8859_1$Encoder":
		return ofCoders(m)
	case "java/util/Arrays", "jdk/internal/util/ArraysSupport":
		return ofArrays(m)
	case "java/util/DualPivotQuicksort":
		if features.Has(AVX2 | BMI | POPCNT) {
			return ofSort(m)
		}
	case "java/math/BigInteger":
		return ofBigInteger(m)
	case "java/util/zip/CRC32":
		return ofChecksum(m, (*routine).crc32)
	case "java/util/zip/Adler32":
		return ofChecksum(m, (*routine).adler32)
	case "java/util/zip/CRC32C":
		if features.Has(SSE42) { // otherwise its own tables do as well
			return ofChecksum(m, (*routine).crc32C)
		}
	case "com/sun/crypto/provider/GHASH":
		if features.Has(AVX | CLMUL) {
			return ofGHASH(m)
		}
	case "java/lang/Math":
		if m.Name == "fma" && features.Has(FMA) {
			return (*routine).fusedMultiplyAdd
		}
	}
	return nil
}

func ofInstances(features Features, m *class.Method) emitter {
	const compress, block, mode = "([BI)V", "([BI[BI)V", "([BII[BI)I"
	is := func(needed Features, name, descriptor string) bool {
		return m.Name == name && m.Descriptor == descriptor && features.Has(needed)
	}
	switch owner := m.Class.Name; {
	case owner == "sun/security/provider/SHA2" && is(AVX|SHA, "implCompress0", compress):
		return (*routine).sha256
	case owner == "sun/security/provider/SHA" && is(AVX|SHA, "implCompress0", compress):
		return (*routine).sha1
	case owner == "sun/security/provider/MD5" && is(0, "implCompress0", compress):
		return (*routine).md5
	case owner == aesClass && (is(AVX|AES, "implEncryptBlock", block) || is(AVX|AES, "implDecryptBlock", block)):
		return with((*routine).aesOneBlock, m.Name == "implDecryptBlock")
	case owner == "com/sun/crypto/provider/CounterMode" && is(AVX|AES, "implCrypt", mode):
		return (*routine).aesCounter
	case owner == "com/sun/crypto/provider/CipherBlockChaining" && (is(AVX|AES, "implEncrypt", mode) || is(AVX|AES, "implDecrypt", mode)):
		return with((*routine).aesChain, m.Name == "implDecrypt")
	case owner == "java/util/Base64$Encoder" && is(AVX2, "encodeBlock", "([BII[BIZ)V"):
		return (*routine).base64Encode
	case owner == "java/util/Base64$Decoder" && is(AVX2, "decodeBlock", "([BII[BIZZ)I"):
		return (*routine).base64Decode
	}
	return nil
}

func ofGHASH(m *class.Method) emitter {
	switch m.Name + m.Descriptor {
	case "processBlocks([BII[J[J)V":
		return (*routine).ghashBlocks
	case "blockMult([J[J)V":
		return (*routine).ghashMultiply
	}
	return nil
}

func ofStrings(m *class.Method, e element) emitter {
	switch m.Name + m.Descriptor {
	case "equals([B[B)Z":
		return with((*routine).equals, latin1)
	case "compareTo([B[B)I":
		return with((*routine).compareTo, e)
	case "hashCode([B)I":
		return func(r *routine) { r.hashWhole(e, 0) }
	case "indexOfChar([BIII)I":
		return with((*routine).indexOfChar, e)
	case "indexOf([B[B)I", "indexOf([BI[BII)I":
		return func(r *routine) { r.indexOf(e, e) }
	case "indexOfLatin1([B[B)I", "indexOfLatin1([BI[BII)I":
		return func(r *routine) { r.indexOf(e, latin1) }
	case "inflate([BI[CII)V":
		return with((*routine).inflate, chars)
	case "inflate([BI[BII)V":
		return with((*routine).inflate, utf16)
	case "compress([CI[BII)I":
		return with((*routine).compress, chars)
	case "compress([BI[BII)I":
		return with((*routine).compress, utf16)
	case "getChars([BII[CI)V":
		if e == utf16 {
			return (*routine).getChars
		}
	}
	return nil
}

func ofCoders(m *class.Method) emitter {
	switch m.Name + m.Descriptor {
	case "countPositives([BII)I":
		return (*routine).countPositives
	case "hasNegatives([BII)Z":
		return (*routine).hasNegatives
	case "implEncodeISOArray([BI[BII)I":
		return func(r *routine) { r.encode(utf16, maxLatin1) }
	case "implEncodeISOArray([CI[BII)I":
		return func(r *routine) { r.encode(chars, maxLatin1) }
	case "implEncodeAsciiArray([CI[BII)I":
		return func(r *routine) { r.encode(chars, maxASCII) }
	}
	return nil
}

func ofArrays(m *class.Method) emitter {
	switch m.Name + m.Descriptor {
	case "vectorizedMismatch(Ljava/lang/Object;JLjava/lang/Object;JII)I":
		return (*routine).vectorizedMismatch
	case "vectorizedHashCode(Ljava/lang/Object;IIII)I":
		return (*routine).vectorizedHashCode
	case "fill([Ljava/lang/Object;Ljava/lang/Object;)V", "fill([Ljava/lang/Object;IILjava/lang/Object;)V":
		return (*routine).fillReferences
	}
	if m.Descriptor[1] != '[' {
		return nil
	}
	t := m.Descriptor[2:3]
	e, primitive := elementOf(t)
	if !primitive {
		return nil
	}
	array, integral := "["+t, t != "F" && t != "D" // equal floats may differ in their bits
	switch signature := m.Name + m.Descriptor; {
	case signature == "fill("+array+t+")V", signature == "fill("+array+"II"+t+")V":
		return with((*routine).fill, e)
	case !integral:
	case signature == "equals("+array+array+")Z":
		return with((*routine).equals, e)
	case m.Name == "mismatch" && m.Class.Name != "java/util/Arrays":
		return with((*routine).mismatch, e)
	case signature == "hashCode("+array+")I" && t != "Z" && t != "J":
		return func(r *routine) { r.hashWhole(e, 1) }
	}
	return nil
}

func ofSort(m *class.Method) emitter {
	for _, t := range [...]string{"I", "J", "F", "D"} {
		if e, _ := elementOf(t); m.Name == "sort" && m.Descriptor == "(Ljava/util/DualPivotQuicksort$Sorter;["+t+"III)V" {
			return func(r *routine) { r.sort(e, t == "F" || t == "D") }
		}
	}
	return nil
}

func elementOf(descriptor string) (e element, primitive bool) {
	switch descriptor {
	case "Z", "B":
		return bytes, true
	case "C":
		return chars, true
	case "S":
		return shorts, true
	case "I", "F":
		return ints, true
	case "J", "D":
		return longs, true
	}
	return element{}, false
}

func ofBigInteger(m *class.Method) emitter {
	switch m.Name + m.Descriptor {
	case "implMultiplyToLen([II[II[I)[I":
		return func(r *routine) { r.multiplyToLen(0, 2, 4) }
	case "implSquareToLen([II[II)[I":
		return func(r *routine) { r.multiplyToLen(0, 0, 2) }
	case "implMontgomeryMultiply([I[I[IIJ[I)[I":
		return with((*routine).montgomery, 1)
	case "implMontgomerySquare([I[IIJ[I)[I":
		return with((*routine).montgomery, 0)
	case "implMulAdd([I[IIII)I":
		return (*routine).mulAdd
	}
	return nil
}

func ofChecksum(m *class.Method, sum emitter) emitter {
	var input emitter
	switch m.Name + m.Descriptor {
	case "update(II)I":
		input = (*routine).inputByte
	case "updateBytes0(I[BII)I", "updateBytes(I[BII)I":
		input = (*routine).inputArray
	case "updateByteBuffer0(IJII)I", "updateByteBuffer(IJII)I", "updateDirectByteBuffer(IJII)I":
		input = (*routine).inputBuffer
	}
	// CRC32 has a wrapper around each native method, by the name that Adler32 gives to the native one.
	if input == nil || m.Kind != class.MethodNative && !takesEnd(m) {
		return nil
	}
	return func(r *routine) {
		input(r)
		sum(r)
	}
}
