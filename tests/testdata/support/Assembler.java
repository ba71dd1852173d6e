import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;

/** Writes class files that javac would not. */
final class Assembler {
    static final int PUBLIC = 1, PRIVATE = 2, PROTECTED = 4, STATIC = 8, FINAL = 0x10, INTERFACE = 0x600, ABSTRACT = 0x400;
    static final int NOP = 0, ACONST_NULL = 1, ICONST_0 = 3, ICONST_1 = 4, BIPUSH = 16, SIPUSH = 17, LDC_W = 19,
            ILOAD = 21, LLOAD = 22, FLOAD = 23, DLOAD = 24, ALOAD = 25, ISTORE = 54, LSTORE = 55, FSTORE = 56,
            DSTORE = 57, ASTORE = 58, BASTORE = 84, POP = 87, POP2 = 88, DUP = 89, DUP_X1 = 90, DUP_X2 = 91, DUP2 = 92,
            DUP2_X1 = 93, DUP2_X2 = 94, SWAP = 95, IADD = 96, IINC = 132, IFEQ = 153, JSR = 168, RET = 169,
            IRETURN = 172, LRETURN = 173, FRETURN = 174, DRETURN = 175, ARETURN = 176, RETURN = 177, GETSTATIC = 178,
            PUTSTATIC = 179, GETFIELD = 180, INVOKEVIRTUAL = 182, INVOKESPECIAL = 183, INVOKESTATIC = 184,
            INVOKEINTERFACE = 185, NEW = 187, PUTFIELD = 181, ATHROW = 191, WIDE = 196, GOTO_W = 200, JSR_W = 201;
    private static final int TWO_BYTES = 1 << 16;

    private final Buffer pool = new Buffer(), head = new Buffer(), fields = new Buffer(), methods = new Buffer();
    final String name;
    private final String parent;
    private final Buffer attributes = new Buffer();
    private int poolCount = 1, fieldCount, methodCount, attributeCount;
    private int[] handlers = {};

    Assembler(int access, String name, String parent, String... interfaces) {
        this.name = name;
        this.parent = parent;
        head.words(access, type(name), type(parent), interfaces.length);
        for (String each : interfaces) head.words(type(each));
    }

    Assembler(String name) { this(PUBLIC, name, "java/lang/Object"); }

    /** Marks an operand of two bytes. The methods that return a constant's index mark it themselves. */
    static int word(int value) { return TWO_BYTES | value & 0xffff; }

    int type(String name) { return constant(7, utf8(name)); }

    int string(String text) { return constant(8, utf8(text)); }

    int fieldRef(String owner, String name, String descriptor) { return member(9, owner, name, descriptor); }

    int methodRef(String owner, String name, String descriptor) { return member(10, owner, name, descriptor); }

    int interfaceRef(String owner, String name, String descriptor) { return member(11, owner, name, descriptor); }

    Assembler field(int access, String name, String descriptor) {
        fields.words(access, utf8(name), utf8(descriptor), 0);
        fieldCount++;
        return this;
    }

    /** Adds a method with room for 16 operands and 400 locals. An abstract one has no code. */
    Assembler method(int access, String name, String descriptor, int... code) {
        methodCount++;
        methods.words(access, utf8(name), utf8(descriptor), code.length == 0 ? 0 : 1);
        if (code.length == 0) return this;
        Buffer body = new Buffer();
        for (int unit : code) {
            if (unit >= TWO_BYTES) body.words(unit);
            else body.write(unit);
        }
        methods.words(utf8("Code"), 0, 12 + body.size() + 2 * handlers.length, 16, 400, 0, body.size());
        methods.writeBytes(body.toByteArray());
        methods.words(handlers.length / 4);
        methods.words(handlers);
        methods.words(0);
        return catching();
    }

    /** Sets the exception table of the next method: rows of start, end, handler and class. */
    Assembler catching(int... rows) {
        handlers = rows;
        return this;
    }

    /** Adds an attribute, made of two-byte words, to the class. */
    Assembler attribute(String name, int... words) {
        attributeCount++;
        attributes.words(utf8(name), 0, 2 * words.length);
        attributes.words(words);
        return this;
    }

    Assembler constructor() {
        return method(PUBLIC, "<init>", "()V", ALOAD, 0, INVOKESPECIAL, methodRef(parent, "<init>", "()V"), RETURN);
    }

    /** Returns a class file of version 49, which needs no stack maps. */
    byte[] bytes() { return bytes(49); }

    byte[] bytes(int version) {
        Buffer file = new Buffer();
        file.words(0xcafe, 0xbabe, 0, version, poolCount);
        file.writeBytes(pool.toByteArray());
        file.writeBytes(head.toByteArray());
        file.words(fieldCount);
        file.writeBytes(fields.toByteArray());
        file.words(methodCount);
        file.writeBytes(methods.toByteArray());
        file.words(attributeCount);
        file.writeBytes(attributes.toByteArray());
        return file.toByteArray();
    }

    private int member(int tag, String owner, String name, String descriptor) {
        return constant(tag, type(owner), constant(12, utf8(name), utf8(descriptor)));
    }

    private int utf8(String text) {
        int index = constant(1, text.length());
        pool.writeBytes(text.getBytes(StandardCharsets.US_ASCII));
        return index;
    }

    private int constant(int tag, int... words) {
        pool.write(tag);
        pool.words(words);
        return word(poolCount++);
    }

    private static final class Buffer extends ByteArrayOutputStream {
        void words(int... words) {
            for (int word : words) {
                write(word >> 8);
                write(word);
            }
        }
    }
}
