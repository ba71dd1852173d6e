package reflect

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
)

const poolClass = "jdk/internal/reflect/ConstantPool"

// newPool returns a ConstantPool. What the library takes for the VM's pool is the mirror of c.
func newPool(e *java.Env, c *class.Class) java.Value {
	pool := e.Instantiate(e.BootClass(poolClass))
	e.Set(pool, "constantPoolOop", e.Mirror(c).Value())
	return pool.Value()
}

// checkConstant throws unless i is a constant of c, with one of the tags if any are given.
func checkConstant(e *java.Env, c *class.Class, i int32, tags ...classfile.Tag) classfile.Index {
	if i <= 0 || int(i) >= c.File.Len() {
		e.Throw(java.IllegalArgument, "Constant pool index out of bounds")
	}
	if len(tags) > 0 && !slices.Contains(tags, c.File.Tag(classfile.Index(i))) {
		e.Throw(java.IllegalArgument, "Wrong type at constant pool index")
	}
	return classfile.Index(i)
}

type constantReader func(e *java.Env, c *class.Class, i classfile.Index) java.Value

// reading makes a native of ConstantPool that accepts constants with some tags.
func reading(read constantReader, tags ...classfile.Tag) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		c := e.Reflected(a.Object(1))
		return read(e, c, checkConstant(e, c, a.Int(2), tags...))
	}
}

func poolNatives() java.Methods {
	methods := []classfile.Tag{classfile.TagMethodref, classfile.TagInterfaceMethodref}
	members := slices.Concat(methods, []classfile.Tag{classfile.TagFieldref})
	constant := (*java.Env).Constant
	return java.Methods{
		"getSize0":             func(e *java.Env, a java.Args) java.Value { return java.Int(e.Reflected(a.Object(1)).File.Len()) },
		"getIntAt0":            reading(constant, classfile.TagInteger),
		"getLongAt0":           reading(constant, classfile.TagLong),
		"getFloatAt0":          reading(constant, classfile.TagFloat),
		"getDoubleAt0":         reading(constant, classfile.TagDouble),
		"getStringAt0":         reading(constant, classfile.TagString),
		"getUTF8At0":           reading(textOrNull, classfile.TagUTF8),
		"getClassAt0":          reading(constant, classfile.TagClass),
		"getClassAtIfLoaded0":  reading(ifLoaded(constant), classfile.TagClass),
		"getFieldAt0":          reading(fieldConstant, classfile.TagFieldref),
		"getFieldAtIfLoaded0":  reading(ifLoaded(fieldConstant), classfile.TagFieldref),
		"getMethodAt0":         reading(methodConstant, methods...),
		"getMethodAtIfLoaded0": reading(ifLoaded(methodConstant), methods...),
		"getTagAt0": reading(func(_ *java.Env, c *class.Class, i classfile.Index) java.Value {
			return java.Int(int(c.File.Tag(i)))
		}),
		"getClassRefIndexAt0": reading(func(_ *java.Env, c *class.Class, i classfile.Index) java.Value {
			owner, _ := c.File.Operands(i)
			return java.Int(owner)
		}, members...),
		"getNameAndTypeRefIndexAt0": reading(func(_ *java.Env, c *class.Class, i classfile.Index) java.Value {
			_, nameAndType := c.File.Operands(i)
			return java.Int(nameAndType)
		}, slices.Concat(members, []classfile.Tag{classfile.TagInvokeDynamic})...),
		"getMemberRefInfoAt0": reading(func(e *java.Env, c *class.Class, i classfile.Index) java.Value {
			owner, name, descriptor := c.File.MemberRef(i)
			return e.NewStrings([]string{c.File.ClassName(owner), name, descriptor}).Value()
		}, members...),
		"getNameAndTypeRefInfoAt0": reading(func(e *java.Env, c *class.Class, i classfile.Index) java.Value {
			name, descriptor := c.File.NameAndType(i)
			return e.NewStrings([]string{name, descriptor}).Value()
		}, classfile.TagNameAndType),
	}
}

// ifLoaded gives null in place of reading a constant whose class has not been loaded.
func ifLoaded(read constantReader) constantReader {
	return func(e *java.Env, c *class.Class, i classfile.Index) java.Value {
		owner := i
		if c.File.Tag(i) != classfile.TagClass {
			owner, _ = c.File.Operands(i)
		}
		if c.ResolvedClass(owner) == nil && c.Loader.Loaded(c.File.ClassName(owner)) == nil {
			return java.Null.Value()
		}
		return read(e, c, i)
	}
}

func fieldConstant(e *java.Env, c *class.Class, i classfile.Index) java.Value {
	owner, name, descriptor := c.File.MemberRef(i)
	f := java.Must(c.ResolveClass(e, owner)).FindField(name, descriptor)
	if f == nil {
		e.Throw("java/lang/RuntimeException", "Unable to look up field in target class")
	}
	return newField(e, f).Value()
}

func methodConstant(e *java.Env, c *class.Class, i classfile.Index) java.Value {
	owner, name, descriptor := c.File.MemberRef(i)
	m := java.Must(c.ResolveClass(e, owner)).FindMethod(name, descriptor)
	if m == nil {
		e.Throw("java/lang/RuntimeException", "Unable to look up method in target class")
	}
	return newExecutable(e, m).Value()
}
