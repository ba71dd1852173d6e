// assembly: Receivers
// variant: -Xbatch -XX:Tier4InvocationThreshold=400
// variant: -XX:TieredStopAtLevel=1
import java.util.function.ToIntFunction;

/** Interface calls check their receiver against the interface that they name, whether the code is cold or hot. */
public class Receivers {
    interface Base {
        int plain();
        default int preset() { return 2; }
    }
    interface Derived extends Base {}
    interface Ordered extends Comparable<Object> {}

    // Receivers.tasm replaces these three.
    interface Special extends Derived {}
    static class Calls {
        static native int inherited(Object o);
        static native int inheritedDefault(Object o);
        static native int declared(Object o);
        static native int boxed(Object o);
        static native int ofObject(Object o);
    }
    static class Specials {
        static native int callPrivate(Object o);
        static native int callSuper(Object o);
        static native int replaceThis(Object o);
    }

    static class OnlyBase implements Base {
        public int plain() { return 3; }
    }
    static class OnlyDerived extends OnlyBase implements Derived {}
    static class Good implements Special, Ordered {
        public int plain() { return 1; }
        public int compareTo(Object o) { return 4; }
        @Override public int hashCode() { return 6; }
    }

    static final Good GOOD = new Good();

    static void probe(String name, ToIntFunction<Object> call) {
        StringBuilder line = new StringBuilder(name);
        for (Object receiver : new Object[] {new OnlyBase(), new OnlyDerived(), GOOD, 7, "text", null}) {
            try {
                line.append(' ').append(call.applyAsInt(receiver));
            } catch (LinkageError | NullPointerException e) {
                line.append(' ').append(e.getClass().getSimpleName());
            }
        }
        System.out.println(line);
    }

    static void check(String name, ToIntFunction<Object> call) {
        try {
            System.out.println(call.applyAsInt(new OnlyBase()));
        } catch (LinkageError e) {
            System.out.println(e);
        }
        for (int calls : new int[] {0, 200, 3_000, 30_000}) {
            int sum = 0;
            for (int i = 0; i < calls; i++) {
                sum += call.applyAsInt(GOOD);
            }
            probe(name + " " + sum, call);
        }
    }

    public static void main(String[] args) {
        check("declared", Calls::declared);
        check("inherited", Calls::inherited);
        check("inheritedDefault", Calls::inheritedDefault);
        check("boxed", Calls::boxed);
        check("callPrivate", Specials::callPrivate);
        check("callSuper", Specials::callSuper);
        check("replaceThis", Specials::replaceThis);
        try {
            Calls.ofObject(new OnlyBase());
        } catch (LinkageError e) {
            System.out.println(e);
        }
        System.out.println(Calls.ofObject(GOOD));
    }
}
