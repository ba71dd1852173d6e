// uses: Report
import static java.lang.invoke.MethodHandles.*;
import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MutableCallSite;
import java.lang.invoke.SwitchPoint;
import java.util.List;

/** Method handles: every kind of direct handle, conversions, combinators and call sites that change. */
public class Handles {
    static final Lookup LOOKUP = lookup();
    static final MutableCallSite SITE = new MutableCallSite(constant(int.class, 1));
    static final MethodHandle CURRENT = SITE.dynamicInvoker();
    static double scale = 1.5;

    interface Greeter { default String greet() { return "default"; } }
    static class Base { String who() { return "base"; } }
    static class Derived extends Base implements Greeter {
        static final Lookup OWN = lookup();
        private long value;
        Derived(long value) { this.value = value; }
        @Override String who() { return "derived " + value; }
    }

    static String mix(boolean z, byte b, char c, short s, int i, long j, float f, double d, Object a) { return "" + z + b + c + s + i + j + f + d + a; }
    static int subtract(int a, int b) { return a - b; }
    static boolean positive(int a) { return a > 0; }
    static int recover(ArithmeticException e, int a) { return -a; }
    static int cleanUp(Throwable t, int result) { return result + 1000; }

    static MethodHandle own(String name) throws IllegalAccessException {
        for (java.lang.reflect.Method method : Handles.class.getDeclaredMethods()) {
            if (method.getName().equals(name)) return LOOKUP.unreflect(method);
        }
        throw new IllegalArgumentException(name);
    }

    static void direct() throws Throwable {
        Derived object = (Derived) LOOKUP.findConstructor(Derived.class, methodType(void.class, long.class)).invokeExact(5L);
        LOOKUP.findSetter(Derived.class, "value", long.class).invokeExact(object, 1L << 40);
        LOOKUP.findStaticSetter(Handles.class, "scale", double.class).invoke(2);
        MethodHandle who = LOOKUP.findVirtual(Base.class, "who", methodType(String.class));
        Report.show("calls", who.invoke(object), Derived.OWN.findSpecial(Base.class, "who", methodType(String.class), Derived.class).invoke(object),
                LOOKUP.findVirtual(Greeter.class, "greet", methodType(String.class)).invoke(object),
                LOOKUP.findVirtual(List.class, "size", methodType(int.class)).invoke(List.of(1, 2)),
                LOOKUP.findVirtual(Greeter.class, "getClass", methodType(Class.class)).invoke(object),
                (String) own("mix").invokeExact(true, (byte) -1, 'c', (short) -2, 3, 1L << 40, 0.5f, 0.25, (Object) "a"));
        Report.show("fields", (long) LOOKUP.findGetter(Derived.class, "value", long.class).invokeExact(object), scale,
                arrayElementGetter(char[].class).invoke(new char[] {'x'}, 0), arrayLength(int[].class).invoke(arrayConstructor(int[].class).invoke(3)));
        Report.show("revealed", who, LOOKUP.revealDirect(who));
        Report.thrownType("null receiver", () -> who.invoke((Base) null));
        Report.thrownType("wrong receiver", () -> who.invoke((Object) "text"));
        Report.thrownType("inexact", () -> who.invokeExact(object));
        Report.thrownType("missing method", () -> LOOKUP.findStatic(Handles.class, "absent", methodType(void.class)));
        Report.thrownType("missing field", () -> LOOKUP.findGetter(Derived.class, "value", int.class));
        Report.thrownType("not static", () -> LOOKUP.findStatic(Base.class, "who", methodType(String.class)));
        Report.thrownType("private", () -> LOOKUP.findGetter(String.class, "hash", int.class));
        Report.show("caller-sensitive", LOOKUP.findStatic(Class.class, "forName", methodType(Class.class, String.class)).invoke("Handles"));
    }

    static void combined() throws Throwable {
        MethodHandle subtract = own("subtract"), same = identity(int.class), negate = insertArguments(subtract, 0, 0);
        MethodHandle divide = LOOKUP.findStatic(Math.class, "floorDiv", methodType(int.class, int.class, int.class));
        Report.show("arguments", permuteArguments(subtract, subtract.type(), 1, 0).invoke(1, 10), dropArguments(negate, 0, double.class).invoke(0.5, 4),
                filterArguments(subtract, 1, negate).invoke(1, 2), foldArguments(subtract, negate).invoke(3), filterReturnValue(subtract, negate).invoke(1, 3),
                subtract.asSpreader(int[].class, 2).invoke(new int[] {9, 4}), subtract.invokeWithArguments((byte) 7, 'a'),
                LOOKUP.findStatic(java.util.Arrays.class, "asList", methodType(List.class, Object[].class)).invoke(1, 2L, "three"),
                explicitCastArguments(same, methodType(byte.class, double.class)).invoke(300.9), exactInvoker(same.type()).invoke(negate, 8));
        Report.show("control", guardWithTest(own("positive"), same, negate).invoke(-6), catchException(divide, ArithmeticException.class, own("recover")).invoke(7, 0),
                tryFinally(negate, own("cleanUp")).invoke(1), countedLoop(constant(int.class, 100), constant(int.class, 0), subtract).invoke(),
                tableSwitch(same, negate, dropArguments(constant(int.class, 50), 0, int.class)).invoke(1));
        Report.thrown("thrown", () -> throwException(void.class, Exception.class).invoke(new java.io.IOException("checked")));
    }

    static int sumOfCurrent() throws Throwable {
        int sum = 0;
        for (int i = 0; i < 10_000; i++) sum += (int) CURRENT.invokeExact();
        return sum;
    }

    public static void main(String[] args) throws Throwable {
        direct();
        combined();
        SwitchPoint point = new SwitchPoint();
        int before = sumOfCurrent();
        SITE.setTarget(point.guardWithTest(constant(int.class, 2), constant(int.class, 3)));
        int guarded = sumOfCurrent();
        SwitchPoint.invalidateAll(new SwitchPoint[] {point});
        Report.show("call site", before, guarded, sumOfCurrent());
        Report.show("lookup", MethodHandles.lookup(), publicLookup().lookupModes());
    }
}
