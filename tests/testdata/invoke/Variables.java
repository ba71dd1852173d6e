// uses: Report
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** VarHandles on fields, statics, arrays and byte views. Atomic updates of small fields spare their neighbours. */
public class Variables {
    boolean z;
    byte b = 1;
    char c = 'a';
    short s = 2;
    int i = 3;
    long j = 4;
    float f = -0f;
    double d = Double.NaN;
    String text = "old";
    final int fixed = Integer.parseInt("5");
    static long total;

    static VarHandle field(String name, Class<?> type) throws Exception { return MethodHandles.lookup().findVarHandle(Variables.class, name, type); }

    public static void main(String[] args) throws Exception {
        Variables v = new Variables();
        VarHandle z = field("z", boolean.class), b = field("b", byte.class), c = field("c", char.class), s = field("s", short.class),
                i = field("i", int.class), j = field("j", long.class), f = field("f", float.class), d = field("d", double.class), text = field("text", String.class);
        Report.show("boolean", z.compareAndSet(v, true, false), z.getAndBitwiseXor(v, true));
        Report.show("byte", b.getAndAdd(v, (byte) -3), b.compareAndExchange(v, (byte) -2, (byte) -128));
        Report.show("char", c.getAndSet(v, '\uffff'), (int) c.getAndAdd(v, 'b'));
        Report.show("short", s.getAndBitwiseOr(v, (short) 0x8000), s.compareAndSet(v, (short) 2, (short) 0));
        while (!i.weakCompareAndSet(v, 3, -1)) Thread.onSpinWait();
        j.setRelease(v, 1L << 40);
        Report.show("int and long", i.getAcquire(v), i.getAndBitwiseAnd(v, 0xff), j.getOpaque(v), j.compareAndExchangeAcquire(v, 0L, 1L), j.getAndAdd(v, 1));
        Report.show("floats compare as bits", f.compareAndSet(v, 0f, 1f), f.getAndAdd(v, 0.5f), d.compareAndSet(v, Double.NaN, 2d), d.getVolatile(v));
        Report.show("reference", text.compareAndSet(v, new String("old"), "new"), text.compareAndExchange(v, "old", "new"), text.getAndSetRelease(v, "newer"));
        Report.show("all", v.z, v.b, v.c, v.s, v.i, v.j, v.f, v.d, v.text);

        VarHandle total = MethodHandles.lookup().findStaticVarHandle(Variables.class, "total", long.class);
        for (int n = 0; n < 10_000; n++) total.getAndAdd((long) n);
        VarHandle.fullFence();
        Report.show("static", Variables.total, total.toMethodHandle(VarHandle.AccessMode.GET).type());

        VarHandle bytes = MethodHandles.arrayElementVarHandle(byte[].class), objects = MethodHandles.arrayElementVarHandle(Object[].class);
        byte[] data = new byte[11];
        for (int n = 0; n < data.length; n++) bytes.getAndAdd(data, n, (byte) -n);
        VarHandle big = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
        VarHandle little = MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
        Report.show("views", data, big.get(data, 3), little.get(ByteBuffer.wrap(data), 1));

        Report.thrownType("past the end", () -> big.get(data, 4));
        Report.thrownType("index", () -> bytes.setVolatile(data, -1, (byte) 0));
        Report.thrownType("array store", () -> objects.compareAndSet(new String[1], 0, null, 1));
        Report.thrownType("null", () -> i.get((Variables) null));
        Report.thrownType("wrong value", () -> text.set(v, (Object) 1));
        Report.thrownType("wrong type", () -> i.set(v, 1L));
        Report.thrownType("final", () -> field("fixed", int.class).set(v, 1));
        Report.thrownType("no arithmetic", () -> text.getAndAdd(v, "more"));
    }
}
