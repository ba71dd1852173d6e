// uses: Report
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;

/** What starts a class's initialization, in which order it runs, and what cycles and failures leave behind. */
public class Initialization {
    static int note(String event) {
        System.out.println("  " + event);
        return 1;
    }

    interface Plain { int MARK = note("Plain"); }
    interface Root { int MARK = note("Root"); default void root() {} }
    interface WithDefault extends Root, Plain { int OWN = note("WithDefault"); default void method() {} }
    interface Quiet { int MARK = note("Quiet"); default void quiet() {} }
    interface Sub extends Quiet { int OWN = note("Sub"); }
    static class Parent { static int inherited = note("Parent"); { note("Parent instance"); } }
    static class Child extends Parent implements Plain, WithDefault { static { note("Child"); } { note("Child instance"); } }
    static class Owner { static int field = note("Owner"); }
    static class Heir extends Owner { static { note("Heir"); } }
    static class Lazy { static final int CONSTANT = 5; static final String TEXT = "text"; static { note("Lazy"); } }
    static class Called { static { note("Called"); } static void call(int argument) {} }
    static class Made { static { note("Made"); } Made(int argument) {} }
    static class Stored { static int field = note("Stored"); }
    static class Handled { static int field = note("Handled"); }
    static class Reflected { static int field = note("Reflected"); }

    static class Ping { static int early = 1; static int value = Pong.value + 10; static int late = 2; }
    static class Pong { static int value = Ping.early * 100 + Ping.late; }
    static class Upper { static final Upper INSTANCE = new Lower(); }
    static class Lower extends Upper { static int ready = 1; final int saw = ready; }

    static class Failing { static int value = 1 / (note("Failing") - 1); }
    static class BelowFailing extends Failing { static { note("BelowFailing"); } }
    static class Erring { static { if (note("Erring") > 0) throw new AssertionError("not wrapped"); } }

    /** Its method gets hot, and is compiled, while the initializer that will fail is still running. */
    static class HotThenFailing {
        static int count;
        static {
            for (int i = 0; i < 20_000; i++) bump();
            if (count > 0) throw new IllegalStateException("late");
        }
    }

    static int bump() { return ++HotThenFailing.count; }

    public static void main(String[] args) throws Throwable {
        Report.attempt("no trigger", () -> Lazy.CONSTANT + Lazy.TEXT + new Lazy[1][1].length + Lazy.class.getSimpleName() + ((Object) args instanceof Lazy));
        Report.attempt("loaded only", () -> Class.forName("Initialization$Lazy", false, Initialization.class.getClassLoader()).getDeclaredFields().length);
        Report.attempt("forName", () -> Class.forName("Initialization$Lazy"));
        Report.attempt("new", () -> new Child().getClass());
        Report.attempt("interface field", () -> Plain.MARK + Sub.OWN);
        Report.attempt("inherited field", () -> Heir.field);
        Report.thrown("invokestatic comes after its arguments", () -> Called.call(note("argument")));
        Report.thrown("new comes before its arguments", () -> new Made(note("argument")));
        Report.attempt("putstatic", () -> (Stored.field = note("value") + 4) + Stored.field);
        MethodHandle getter = MethodHandles.lookup().findStaticGetter(Handled.class, "field", int.class);
        Report.attempt("method handle", () -> getter.invoke());
        Report.attempt("reflection", () -> Reflected.class.getDeclaredField("field").get(null));

        Report.show("cycle", Ping.value, Pong.value);
        Report.show("subclass made by its superclass's initializer", new Lower().saw, ((Lower) Upper.INSTANCE).saw);

        Report.thrownType("first failure", () -> Failing.value++);
        Report.attempt("second failure", () -> Failing.value);
        Report.attempt("subclass", () -> new BelowFailing());
        Report.attempt("subclass again", () -> new BelowFailing());
        Report.attempt("error", () -> new Erring());
        Report.attempt("error again", () -> new Erring());
        Report.thrownType("hot", Initialization::bump);
        Report.attempt("hot again", Initialization::bump);
    }
}
