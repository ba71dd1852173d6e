// What reflection and method handle lookup say to bad requests, and the corners of member resolution.
// uses: Report
import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.*;
import java.lang.reflect.*;
import java.util.*;

public class Refusals {
    interface Face {
        default String greet() { return "default"; }
        String missing();
        private String secret() { return "secret"; }
        static String common() { return "static"; }
    }

    abstract static class Partial implements Face {
        static int shared;
        long own;
        Partial() {}
        final String fixed() { return "fixed"; }
    }

    static final class Whole extends Partial {
        public String missing() { return "found"; }
        static double widen(long a, float b, double c, int d) { return a + b + c + d; }
    }

    static void arrays() {
        Object[] arrays = {null, "text", new boolean[1], new byte[] {-1}, new char[] {'x'}, new short[1], new int[] {7}, new long[1], new float[1], new double[1], new String[1]};
        Object[] values = {null, "s", true, (byte) -2, 'c', (short) -3, 4, (1L << 62) + 1, 1.5f, 0.1};
        for (Object array : arrays) {
            String type = array == null ? "null" : array.getClass().getSimpleName();
            for (int index : new int[] {0, 1}) {
                for (Object value : values) Report.attempt("set " + type + index + " " + value, () -> { Array.set(array, index, value); return array; });
                Report.attempt("get " + type + index, () -> Array.get(array, index));
                Report.attempt("getInt " + type + index, () -> Array.getInt(array, index));
                Report.attempt("getChar " + type + index, () -> Array.getChar(array, index));
                Report.attempt("getDouble " + type + index, () -> Array.getDouble(array, index));
                Report.attempt("setShort " + type + index, () -> { Array.setShort(array, index, (short) -5); return array; });
            }
        }
        Report.attempt("void", () -> Array.newInstance(void.class, 1));
        Report.attempt("negative", () -> Array.newInstance(int.class, -1));
        Report.attempt("negative inside", () -> Array.newInstance(int.class, 0, -2));
        Report.attempt("no dimensions", () -> Array.newInstance(int.class, new int[0]));
        Report.attempt("too many", () -> Array.newInstance(int[].class, new int[255]));
        Report.attempt("most", () -> Array.newInstance(int.class, new int[255]).getClass().getName().length());
    }

    static void calls() throws Exception {
        Method widen = Whole.class.getDeclaredMethod("widen", long.class, float.class, double.class, int.class);
        Report.attempt("widened", () -> widen.invoke(null, 'a', 1L << 40, 0.5f, (byte) -1));
        Report.attempt("narrowed", () -> widen.invoke(null, 1, 1.0, 1, 1));
        Report.attempt("too few", () -> widen.invoke(null));
        Report.thrownType("null for a primitive", () -> Whole.class.getDeclaredMethod("widen", widen.getParameterTypes()).invoke(null, null, 1, 1, 1));
        Report.attempt("native, wrong receiver", () -> Thread.class.getMethod("holdsLock", Object.class).invoke(null, 1, 2));
        Report.attempt("wrong receiver", () -> Face.class.getMethod("greet").invoke("text"));
        Report.attempt("abstract", () -> Partial.class.getDeclaredConstructor().newInstance());
        MethodHandle identity = MethodHandles.identity(Object.class);
        for (String name : List.of("invoke", "invokeExact")) {
            Method polymorphic = MethodHandle.class.getMethod(name, Object[].class);
            Report.show(name, Report.failureOf(() -> polymorphic.invoke(identity, (Object) new Object[1])).getCause());
            Report.thrown(name + " unreflected", () -> MethodHandles.lookup().unreflect(polymorphic).invoke(identity, new Object[1]));
        }
        Method get = VarHandle.class.getMethod("get", Object[].class);
        Throwable refusal = Report.failureOf(() -> get.invoke(MethodHandles.arrayElementVarHandle(int[].class), (Object) new Object[0]));
        Report.show("VarHandle.get", refusal.getCause());
    }

    static void lookUp(String label, Report.Query find, Object... args) {
        try {
            MethodHandle handle = (MethodHandle) find.get();
            Report.show(label, MethodHandles.lookup().revealDirect(handle), handle.invokeWithArguments(args));
        } catch (Throwable t) {
            Report.show(label, t.toString().replaceAll("@\\w+", ""), t.getCause() == null ? null : t.getCause().getClass());
        }
    }

    static void lookups() {
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        Whole whole = new Whole();
        for (Class<?> owner : List.of(Face.class, Partial.class, Whole.class, int[].class, int.class)) {
            for (String name : List.of("greet", "missing", "secret", "common", "fixed", "toString", "absent", "<clinit>")) {
                String label = owner.getSimpleName() + "." + name;
                lookUp("virtual " + label, () -> lookup.findVirtual(owner, name, methodType(String.class)), name.equals("toString") ? null : whole);
                lookUp("static " + label, () -> lookup.findStatic(owner, name, methodType(String.class)));
                lookUp("special " + label, () -> lookup.in(Partial.class).findSpecial(owner, name, methodType(String.class), Partial.class), (Object) null);
            }
            lookUp("constructor " + owner, () -> lookup.findConstructor(owner, methodType(void.class, int.class)));
            lookUp("getter " + owner, () -> lookup.findGetter(owner, "own", long.class), whole);
            lookUp("getter of a static " + owner, () -> lookup.findGetter(owner, "shared", int.class), whole);
            lookUp("static setter " + owner, () -> lookup.findStaticSetter(owner, "shared", int.class), 1);
        }
        lookUp("private", () -> lookup.findVirtual(String.class, "isLatin1", methodType(boolean.class)), "");
        lookUp("protected", () -> lookup.findVirtual(String.class, "finalize", methodType(void.class)), "");
        Report.attempt("clone", () -> lookup.findVirtual(int[].class, "clone", methodType(Object.class)).invoke(new int[] {1}));
    }

    public static void main(String[] args) throws Exception {
        arrays();
        calls();
        lookups();
    }
}
