// tare-only
// tare-flags: -XX:ValueClasses=*,Qualification$Open,Qualification$Mutable,Qualification$Locking,Qualification$LockingBlock,Qualification$Leaking,Qualification$LeakingLambda,Qualification$LeakingHelper,Qualification$Heir,Qualification$Checked
/** A class that a flag names is refused with the reason; one that a wildcard matches is skipped. */
public class Qualification {
    static Object sink;

    static class Open {}
    static final class Mutable { int count; }
    static final class Locking { synchronized void run() {} }
    static final class LockingBlock { void run() { synchronized (this) { sink = null; } } }
    static final class Leaking { Leaking() { sink = this; } }
    static final class LeakingLambda { final Runnable r = () -> toString(); }
    static final class LeakingHelper { LeakingHelper() { register(); } private void register() { sink = this; } }
    abstract static class Parent { Parent() { sink = this; } }
    static final class Heir extends Parent {}
    static final class Checked {
        final int n;
        Checked(int n) { this.n = n < 0 ? -n : n; check(); }
        Checked() { this(1); }
        private void check() { if (n == 0) throw new IllegalArgumentException(); }
    }
    static final class Matched { final int n = 1; }
    static final class Skipped { int n; }

    static String load(String name) throws Exception {
        try {
            Class.forName("Qualification$" + name);
            return "loaded";
        } catch (IncompatibleClassChangeError e) {
            return e.getMessage().replace("Qualification$", "");
        }
    }

    public static void main(String[] args) throws Exception {
        System.out.println(load("Open")); // expect: Open cannot be a value class: it is not final
        System.out.println(load("Mutable")); // expect: Mutable cannot be a value class: its field count is not final
        System.out.println(load("Locking")); // expect: Locking cannot be a value class: its method run locks this
        System.out.println(load("LockingBlock")); // expect: LockingBlock cannot be a value class: its method run locks this
        System.out.println(load("Leaking")); // expect: Leaking cannot be a value class: a constructor of Leaking leaks this to sink
        System.out.println(load("LeakingLambda")); // expect: LeakingLambda cannot be a value class: a constructor of LeakingLambda leaks this to run
        System.out.println(load("LeakingHelper")); // expect: LeakingHelper cannot be a value class: a constructor of LeakingHelper leaks this to sink
        System.out.println(load("Heir")); // expect: Heir cannot be a value class: a constructor of Parent leaks this to sink
        System.out.println(new Checked() == new Checked(-1)); // expect: true
        System.out.println((new Matched() == new Matched()) + " " + (new Skipped() == new Skipped())); // expect: true false
    }
}
