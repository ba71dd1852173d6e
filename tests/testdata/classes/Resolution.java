// uses: Report Assembler ByteLoader
import java.lang.reflect.InvocationTargetException;

/** A reference that does not fit its target fails when it is used, with the error the specification names, every time. */
public class Resolution {
    static final int OPEN = Assembler.PUBLIC, SHARED = Assembler.PUBLIC | Assembler.STATIC;
    static final String OBJECT = "java/lang/Object";
    static final ByteLoader LOADER = new ByteLoader();
    static int callers;

    interface Code { int[] of(Assembler a); }

    static void run(String label, Code code) throws Exception {
        Assembler a = new Assembler("Caller" + callers++);
        int[] units = code.of(a);
        units = java.util.Arrays.copyOf(units, units.length + 1);
        units[units.length - 1] = Assembler.RETURN;
        Class<?> caller = LOADER.define(a.method(SHARED, "run", "()V", units).bytes());
        for (int attempt = 0; attempt < 2; attempt++) {
            Throwable failure = Report.failureOf(() -> caller.getMethod("run").invoke(null));
            Report.show(label, failure instanceof InvocationTargetException e ? e.getCause().getClass() : failure);
        }
    }

    static void callOnNew(String label, String type) throws Exception {
        run(label, a -> new int[] {Assembler.NEW, a.type(type), Assembler.DUP, Assembler.INVOKESPECIAL, a.methodRef(type, "<init>", "()V"),
            Assembler.INVOKEINTERFACE, a.interfaceRef("Contract", "act", "()V"), 1, 0});
    }

    public static void main(String[] args) throws Exception {
        LOADER.define(new Assembler(OPEN | Assembler.FINAL, "Target", OBJECT).constructor()
                .field(OPEN, "instance", "I").field(SHARED | Assembler.FINAL, "fixed", "I").field(Assembler.PRIVATE | Assembler.STATIC, "secret", "I")
                .method(OPEN, "act", "()V", Assembler.RETURN).method(SHARED, "shared", "()V", Assembler.RETURN).bytes());
        LOADER.define(new Assembler(OPEN | Assembler.INTERFACE, "Contract", OBJECT).method(OPEN | Assembler.ABSTRACT, "act", "()V").bytes());
        LOADER.define(new Assembler(OPEN, "Idle", OBJECT, "Contract").constructor().bytes());
        LOADER.define(new Assembler(OPEN, "Shy", OBJECT, "Contract").constructor().method(0, "act", "()V", Assembler.RETURN).bytes());
        LOADER.define(new Assembler(OPEN, "Sound", OBJECT, "Contract").constructor().method(OPEN, "act", "()V", Assembler.RETURN).bytes());
        LOADER.define(new Assembler(0, "other/Closed", OBJECT).bytes());

        run("missing class", a -> new int[] {Assembler.NEW, a.type("Absent")});
        run("missing class on a path not taken", a -> new int[] {Assembler.ICONST_0, Assembler.IFEQ, Assembler.word(7), Assembler.NEW, a.type("Absent"), Assembler.POP});
        run("missing field", a -> new int[] {Assembler.GETSTATIC, a.fieldRef("Target", "fixed", "J")});
        run("missing method", a -> new int[] {Assembler.INVOKESTATIC, a.methodRef("Target", "absent", "()V")});
        run("private field", a -> new int[] {Assembler.GETSTATIC, a.fieldRef("Target", "secret", "I")});
        run("final field", a -> new int[] {Assembler.ICONST_1, Assembler.PUTSTATIC, a.fieldRef("Target", "fixed", "I")});
        run("class of another package", a -> new int[] {Assembler.NEW, a.type("other/Closed")});
        run("class that its module keeps", a -> new int[] {Assembler.NEW, a.type("jdk/internal/misc/VM")});
        run("instance field as static", a -> new int[] {Assembler.GETSTATIC, a.fieldRef("Target", "instance", "I")});
        run("static field of null", a -> new int[] {Assembler.ACONST_NULL, Assembler.GETFIELD, a.fieldRef("Target", "fixed", "I")});
        run("instance method as static", a -> new int[] {Assembler.INVOKESTATIC, a.methodRef("Target", "act", "()V")});
        run("static method as virtual", a -> new int[] {Assembler.ACONST_NULL, Assembler.INVOKEVIRTUAL, a.methodRef("Target", "shared", "()V")});
        run("interface as class", a -> new int[] {Assembler.ACONST_NULL, Assembler.INVOKEVIRTUAL, a.methodRef("Contract", "act", "()V")});
        run("new interface", a -> new int[] {Assembler.NEW, a.type("Contract")});
        callOnNew("not an implementation", "Target");
        callOnNew("no method", "Idle");
        callOnNew("method that is not public", "Shy");
        callOnNew("sound", "Sound");

        Report.thrownType("extends a final class", () -> LOADER.define(new Assembler(OPEN, "Bad", "Target").bytes()));
        Report.thrownType("extends an interface", () -> LOADER.define(new Assembler(OPEN, "Bad", "Contract").bytes()));
        Report.thrownType("implements a class", () -> LOADER.define(new Assembler(OPEN, "Bad", OBJECT, "Idle").bytes()));
        Report.thrownType("extends itself", () -> LOADER.define(new Assembler(OPEN, "Ring", "Ring").bytes()));
        Report.thrownType("extends a missing class", () -> LOADER.define(new Assembler(OPEN, "Bad", "Absent").bytes()));
        Report.thrownType("defined twice", () -> LOADER.define(new Assembler("Target").bytes()));
        Report.thrownType("missing native", Resolution::unbound);
    }

    static native void unbound();
}
