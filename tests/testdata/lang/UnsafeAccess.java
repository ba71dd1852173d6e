// uses: Report Raw Heap
import sun.misc.Unsafe;

/** sun.misc.Unsafe on fields, statics, arrays and native memory. Offsets are the VM's own, so none is printed. */
public class UnsafeAccess {
    static final Unsafe U = Raw.UNSAFE;
    static long counter = 5;
    static Object shared;

    static class Cell { boolean z; byte b; char c; short s; int i = 9; long j; float f; double d; Object a; }

    static long at(String field) throws Exception { return Raw.offset(Cell.class, field); }

    static void fields() throws Exception {
        Cell cell = (Cell) U.allocateInstance(Cell.class);
        Report.show("no constructor ran", cell.i);
        U.putBoolean(cell, at("z"), true);
        U.putByte(cell, at("b"), (byte) -1);
        U.putCharVolatile(cell, at("c"), '€');
        U.putShort(cell, at("s"), (short) -2);
        U.putOrderedInt(cell, at("i"), -3);
        U.putLongVolatile(cell, at("j"), 1L << 40);
        U.putFloat(cell, at("f"), 0.5f);
        U.putDouble(cell, at("d"), 0.1);
        System.gc();
        U.putObject(cell, at("a"), new StringBuilder("young"));
        Heap.churn(20);
        Report.show("written", cell.z, cell.b, cell.c, cell.s, cell.i, cell.j, cell.f, cell.d, cell.a);
        Report.show("read", U.getBooleanVolatile(cell, at("z")), U.getByte(cell, at("b")), U.getChar(cell, at("c")), U.getShort(cell, at("s")),
                U.getInt(cell, at("f")), U.getLong(cell, at("d")), U.getFloatVolatile(cell, at("f")), U.getObjectVolatile(cell, at("a")));
        Report.show("atomic", U.compareAndSwapInt(cell, at("i"), 0, 1), U.compareAndSwapInt(cell, at("i"), -3, 1), U.getAndAddInt(cell, at("i"), 2),
                U.compareAndSwapLong(cell, at("j"), 0, 1), U.getAndSetLong(cell, at("j"), -1), U.compareAndSwapObject(cell, at("a"), null, ""),
                U.compareAndSwapObject(cell, at("a"), cell.a, "swapped"), U.getAndSetObject(cell, at("a"), null), cell.i, cell.j, cell.a);
    }

    static void statics() throws Exception {
        java.lang.reflect.Field number = UnsafeAccess.class.getDeclaredField("counter"), object = UnsafeAccess.class.getDeclaredField("shared");
        Object base = U.staticFieldBase(object);
        System.gc();
        U.getAndAddLong(U.staticFieldBase(number), U.staticFieldOffset(number), 10);
        U.putObject(base, U.staticFieldOffset(object), new StringBuilder("static"));
        Heap.churn(20);
        Report.show("statics", counter, shared, U.getObject(base, U.staticFieldOffset(object)));
    }

    static void memory() {
        byte[] bytes = new byte[13];
        U.putLong(bytes, Unsafe.ARRAY_BYTE_BASE_OFFSET + 3L, 0x0807060504030201L);
        U.setMemory(bytes, Unsafe.ARRAY_BYTE_BASE_OFFSET, 2, (byte) -1);
        Object[] objects = {"a", "b", "c"};
        U.putObject(objects, U.arrayBaseOffset(Object[].class) + 2L * U.arrayIndexScale(Object[].class), 7);
        Report.show("arrays", bytes, U.getInt(bytes, Unsafe.ARRAY_BYTE_BASE_OFFSET + 1L), objects, U.arrayIndexScale(char[].class), U.arrayIndexScale(double[].class));

        long address = U.allocateMemory(16);
        U.setMemory(address, 16, (byte) 0);
        U.copyMemory(bytes, Unsafe.ARRAY_BYTE_BASE_OFFSET, null, address, bytes.length);
        address = U.reallocateMemory(address, 1 << 20);
        U.putAddress(address + (1 << 20) - 8, address);
        U.copyMemory(address, address + 1, 12);
        int[] ints = new int[4];
        U.copyMemory(null, address, ints, Unsafe.ARRAY_INT_BASE_OFFSET, 16);
        Report.show("native", ints, U.getShort(address + 5), U.getAddress(address + (1 << 20) - 8) == address,
                U.compareAndSwapInt(null, address, ints[0], 1), U.getInt(address), U.addressSize(), Integer.bitCount(U.pageSize()));
        U.freeMemory(address);
    }

    public static void main(String[] args) throws Exception {
        fields();
        statics();
        memory();
        U.fullFence();
        Report.thrownType("abstract class", () -> U.allocateInstance(Number.class));
        Report.thrownType("array class", () -> U.allocateInstance(int[].class));
        Report.thrownType("negative size", () -> U.allocateMemory(-1));
        Report.thrownType("too much", () -> U.allocateMemory(1L << 60));
        Report.thrown("checked exception", () -> U.throwException(new java.io.IOException("unannounced")));
    }
}
