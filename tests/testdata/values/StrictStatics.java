// tare-only
// flags: --enable-preview
// uses: NewStyle ByteLoader Report Assembler
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** Strict static fields are assigned before they are read, by whatever route. */
public class StrictStatics {
    static class Good {
        @NewStyle.Strict static final int CONSTANT = 3;
        @NewStyle.Strict static long sum = 0;
        static { for (int i = 0; i < 3000; i++) sum += i; }
    }

    static class Early {
        static int seen = Early.n;
        @NewStyle.Strict static int n = 1;
    }

    static class Unset { @NewStyle.Strict static Object o; }

    static class Hot {
        @NewStyle.Strict static int n;
        static int read() { return n; }
        static {
            Report.show("bytecode", refusals(Hot::read)); // expect: bytecode: 200
            try {
                var field = Hot.class.getDeclaredField("n");
                var getter = MethodHandles.lookup().unreflectGetter(field);
                VarHandle handle = MethodHandles.lookup().unreflectVarHandle(field);
                Report.show("handles", refusals(() -> field.get(null)), refusals(() -> getter.invoke()), refusals(() -> handle.get()),
                        refusals(() -> handle.compareAndSet(0, 1)), refusals(() -> handle.getAndAdd(1))); // expect: handles: 200 200 200 200 200
                field.set(null, 4);
                Report.show("set", read(), field.get(null), handle.getAndAdd(1), read()); // expect: set: 4 4 4 5
            } catch (ReflectiveOperationException e) {
                throw new AssertionError(e);
            }
        }
    }

    @NewStyle.Value record Point(int x) { @NewStyle.Strict @NewStyle.NullRestricted static Point origin = new Point(0); }

    static int refusals(Report.Action action) {
        int count = 0;
        for (int i = 0; i < 200; i++) {
            Throwable t = Report.failureOf(action);
            if (t instanceof InternalError) t = t.getCause(); // JDK 25's Field wraps it
            if (t instanceof IllegalStateException) count++;
        }
        return count;
    }

    /** Initializes a class that assigns a strict static final field twice. */
    static void assignTwice(boolean readBetween) throws Exception {
        var a = new Assembler(0x21, "Twice", "java/lang/Object").field(0x818, "n", "I");
        int n = a.fieldRef("Twice", "n", "I");
        a.method(Assembler.STATIC, "<clinit>", "()V", Assembler.ICONST_0, Assembler.PUTSTATIC, n,
                readBetween ? Assembler.GETSTATIC : Assembler.SIPUSH, n, Assembler.PUTSTATIC, n, Assembler.RETURN);
        byte[] bytes = a.bytes(72);
        bytes[4] = bytes[5] = -1;
        Class.forName("Twice", true, new ByteLoader().define(bytes).getClassLoader());
    }

    static void all() throws Exception {
        Report.show("after", Hot.read(), Good.sum); // expect: after: 5 4498500
        Report.show("early", Report.failureOf(() -> new Early()).getCause()); // expect: early: java.lang.IllegalStateException: Strict static field StrictStatics$Early.n is read before it is set
        Report.thrownType("unset", () -> new Unset()); // expect: unset: java.lang.ExceptionInInitializerError java.lang.IllegalStateException
        Report.show("again", Report.failureOf(() -> new Unset()).getClass()); // expect: again: class java.lang.NoClassDefFoundError
        Report.thrownType("twice", () -> assignTwice(false)); // expect: twice: nothing
        Report.thrownType("after a read", () -> assignTwice(true)); // expect: after a read: java.lang.ExceptionInInitializerError java.lang.IllegalStateException
        Report.thrownType("null", () -> Point.origin = null); // expect: null: java.lang.NullPointerException
        VarHandle origin = MethodHandles.lookup().findStaticVarHandle(Point.class, "origin", Point.class);
        Report.thrownType("null by handle", () -> origin.set((Point) null)); // expect: null by handle: java.lang.NullPointerException
        Report.show("swap", origin.compareAndSet(new Point(0), new Point(1)), Point.origin); // expect: swap: true Point[x=1]
    }

    public static void main(String[] args) throws Exception { NewStyle.run(StrictStatics.class, "all"); }
}
