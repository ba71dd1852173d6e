package interp

import (
	"math"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

// arithmetic does the rarer constants, operations, conversions and comparisons.
func (in *instruction) arithmetic() {
	sp := in.sp
	switch op := in.op; op {
	case bytecode.Fconst0, bytecode.Fconst1, bytecode.Fconst2:
		in.replace(0, classfile.Float, java.Float(float32(op-bytecode.Fconst0)))
	case bytecode.Dconst0, bytecode.Dconst1:
		in.replace(0, classfile.Double, java.Double(float64(op-bytecode.Dconst0)))
	case bytecode.Idiv, bytecode.Irem:
		in.replace(2, classfile.Int, java.Int(divide(in.Env, *sp.int(1), *sp.int(0), op == bytecode.Irem)))
	case bytecode.Ldiv, bytecode.Lrem:
		in.replace(4, classfile.Long, java.Long(divide(in.Env, *sp.long(3), *sp.long(1), op == bytecode.Lrem)))
	case bytecode.Frem:
		in.replace(2, classfile.Float, java.Float(float32(math.Mod(float64(*sp.float(1)), float64(*sp.float(0))))))
	case bytecode.Drem:
		in.replace(4, classfile.Double, java.Double(math.Mod(*sp.double(3), *sp.double(1))))
	case bytecode.Ineg:
		*sp.int(0) = -*sp.int(0)
	case bytecode.Lneg:
		*sp.long(1) = -*sp.long(1)
	case bytecode.Fneg:
		*sp.float(0) = -*sp.float(0)
	case bytecode.Dneg:
		*sp.double(1) = -*sp.double(1)
	case bytecode.Fcmpl, bytecode.Fcmpg:
		in.replace(2, classfile.Int, java.Long(compare(*sp.float(1), *sp.float(0), 2*int64(op-bytecode.Fcmpl)-1)))
	case bytecode.Dcmpl, bytecode.Dcmpg:
		in.replace(4, classfile.Int, java.Long(compare(*sp.double(3), *sp.double(1), 2*int64(op-bytecode.Dcmpl)-1)))
	default:
		in.convert()
	}
}

func (in *instruction) convert() {
	switch sp := in.sp; in.op {
	case bytecode.I2s:
		in.replace(1, classfile.Int, java.Int(int16(*sp.int(0))))
	case bytecode.I2f:
		in.replace(1, classfile.Float, java.Float(float32(*sp.int(0))))
	case bytecode.I2d:
		in.replace(1, classfile.Double, java.Double(float64(*sp.int(0))))
	case bytecode.L2f:
		in.replace(2, classfile.Float, java.Float(float32(*sp.long(1))))
	case bytecode.L2d:
		in.replace(2, classfile.Double, java.Double(float64(*sp.long(1))))
	case bytecode.F2i:
		in.replace(1, classfile.Int, java.Long(truncate(float64(*sp.float(0)), math.MaxInt32)))
	case bytecode.F2l:
		in.replace(1, classfile.Long, java.Long(truncate(float64(*sp.float(0)), math.MaxInt64)))
	case bytecode.F2d:
		in.replace(1, classfile.Double, java.Double(float64(*sp.float(0))))
	case bytecode.D2i:
		in.replace(2, classfile.Int, java.Long(truncate(*sp.double(1), math.MaxInt32)))
	case bytecode.D2l:
		in.replace(2, classfile.Long, java.Long(truncate(*sp.double(1), math.MaxInt64)))
	case bytecode.D2f:
		in.replace(2, classfile.Float, java.Float(float32(*sp.double(1))))
	}
}

// divide relies on Go, like Java, letting the least value divided by -1 overflow.
func divide[T int32 | int64](e *java.Env, a, b T, remainder bool) T {
	if b == 0 {
		e.Throw("java/lang/ArithmeticException", "/ by zero")
	}
	if remainder {
		return a % b
	}
	return a / b
}

// truncate converts to the integer type whose greatest value is limit, saturating.
func truncate(v float64, limit int64) int64 {
	switch {
	case math.IsNaN(v):
		return 0
	case v >= float64(limit):
		return limit
	case v <= float64(-limit-1):
		return -limit - 1
	}
	return int64(v)
}
