// tare-only
// api
// tare-flags: --enable-preview
// variant: -XX:TieredStopAtLevel=1
// variant: -XX:-UseCompressedOops -Xbatch -XX:Tier4InvocationThreshold=200
// variant: -Xbatch -XX:Tier4InvocationThreshold=200
// variant: -XX:-UseFieldFlattening -XX:-UseArrayFlattening
// assembly: Ops Point
import java.util.*;
import java.util.function.*;
import tare.lang.Carrier;

/** Applies each instruction to each kind of operand, often enough for every tier, which must all agree. */
public class Instructions {
    static final Point POINT = Point.of(1, 2);
    static final Carrier[] OPERANDS = {
        null, object(new BitSet()), object(POINT), value(POINT), object(7), value(7), value(1L << 62), object("text"), value("text"), value(List.of(3)),
    };
    static final List<String> lines = new ArrayList<>();

    static Carrier object(Object o) { return new Carrier(o, false); }

    static Carrier value(Object o) { return new Carrier(o, true); }

    static Carrier[] of(Carrier... carriers) { return carriers; }

    static String spell(Object result) {
        if (!(result instanceof Carrier[] a)) return result instanceof Class<?> c ? c.getSimpleName() : String.valueOf(result);
        return a[0] == null ? "null" : (a[0].isValue() ? "Q" : "L") + a[0].box();
    }

    static String outcome(Supplier<Object> operation) {
        try {
            return spell(operation.get());
        } catch (RuntimeException | IncompatibleClassChangeError e) {
            return e.getClass().getSimpleName().replaceAll("[a-z]", "");
        }
    }

    /** Checks that an operation always gives the same, also where it first meets its rare operands when it is hot. */
    static void row(String label, int usual, Function<Carrier[], Object> operation) {
        Carrier[] hot = of(OPERANDS[usual], OPERANDS[usual]);
        String first = outcome(() -> operation.apply(hot));
        for (int i = 0; i < 500; i++) operation.apply(hot);
        StringJoiner line = new StringJoiner(" ", label + ": ", "");
        for (int i = 0; i < OPERANDS.length; i++) {
            Carrier[] operands = of(OPERANDS[i], OPERANDS[usual]);
            String got = outcome(() -> operation.apply(operands));
            line.add(i == usual && !got.equals(first) ? "DIFFERS" : got);
        }
        lines.add(line.toString());
    }

    static void table() {
        row("ukind", 3, Ops::ukind);
        row("switch", 3, Ops::name);
        row("uclass", 5, Ops::uclass);
        row("u2a", 2, Ops::u2a);
        row("u2box", 3, Ops::u2box);
        row("u2v", 3, Ops::u2v);
        row("unbox2v", 2, Ops::unbox2v);
        row("a2u", 3, a -> Ops.a2u(Ops.u2box(a)));
        row("box2v", 2, a -> Ops.box2v(Ops.u2box(a)));
        row("ucheckcast", 5, Ops::ucheckcast);
        row("uinstanceof", 3, Ops::uinstanceof);
        row("u2i", 5, Ops::u2i);
        row("ucmp value", 3, Ops::ucmp);
        row("ucmp box", 4, Ops::ucmp);
        row("ucmp un-box", 8, Ops::ucmp);
        row("ucmp null", 0, Ops::ucmp);
        row("vcmp", 5, Ops::vcmp);
        row("toString", 3, Ops::text);
        row("compareTo", 5, Ops::order);
        row("compareTo bridge", 3, Ops::order);
        row("subSequence", 8, Ops::cut);
        row("static field", 2, Labels::remember);
        Label label = new Label(4, POINT);
        row("value field", 3, a -> Labels.note(Labels.noted(label, a)));
    }

    static boolean same(Object a, Object b) { return Ops.vcmp(of(value(a), value(b))) & Ops.ucmp(of(value(a), value(b))); }

    static String message(Runnable action) {
        try {
            action.run();
            return "nothing";
        } catch (RuntimeException e) {
            return e + " in " + e.getStackTrace()[0].getMethodName();
        }
    }

    static void show(Object... parts) { System.out.println(String.join(" ", Arrays.stream(parts).map(Instructions::spell).toList())); }

    @SuppressWarnings("removal")
    public static void main(String[] args) {
        table();
        List<String> first = List.copyOf(lines);
        first.forEach(System.out::println);
        // expect: ukind: 0 1 1 2 1 3 3 1 4 4
        // expect: switch: null object object value object primitive primitive object un-box un-box
        // expect: uclass: NPE BitSet Point Point Integer int long String String List12
        // expect: u2a: null {} (1,2) VKE 7 VKE VKE text VKE VKE
        // expect: u2box: null {} (1,2) (1,2) 7 7 4611686018427387904 text text [3]
        // expect: u2v: NPE VKE VKE Q(1,2) VKE Q7 Q4611686018427387904 VKE Qtext Q[3]
        // expect: unbox2v: NPE VKE Q(1,2) Q(1,2) Q7 Q7 Q4611686018427387904 Qtext Qtext Q[3]
        // expect: a2u: null L{} L(1,2) L(1,2) L7 L7 L4611686018427387904 Ltext Ltext L[3]
        // expect: box2v: NPE VKE Q(1,2) Q(1,2) Q7 Q7 Q4611686018427387904 Qtext Qtext Q[3]
        // expect: ucheckcast: null CCE CCE CCE L7 Q7 Q4611686018427387904 CCE CCE CCE
        // expect: uinstanceof: false false true true true true true true true false
        // expect: u2i: NPE VKE VKE VKE VKE 7 CCE VKE VKE VKE
        // expect: ucmp value: false false false true false false false false false false
        // expect: ucmp box: false false false false true false false false false false
        // expect: ucmp un-box: false false false false false false false false true false
        // expect: ucmp null: true false false false false false false false false false
        // expect: vcmp: NPE VKE VKE false VKE true false VKE false false
        // expect: toString: NPE {} (1,2) (1,2) 7 7 4611686018427387904 text text [3]
        // expect: compareTo: NPE ICCE CCE CCE 0 0 CCE CCE CCE ICCE
        // expect: compareTo bridge: NPE ICCE 0 0 CCE CCE CCE CCE CCE ICCE
        // expect: subSequence: NPE ICCE ICCE ICCE ICCE ICCE ICCE ex ex ICCE
        // expect: static field: null CCE L(1,2) Q(1,2) L7 Q7 Q4611686018427387904 Ltext Qtext CCE
        // expect: value field: null L{} L(1,2) Q(1,2) L7 Q7 Q4611686018427387904 Ltext Qtext Q[3]
        for (int round = 0; round < 2; round++) {
            lines.clear();
            table();
            if (!lines.equals(first)) show("another round differs:", lines);
        }

        show(Ops.u2i(Ops.i2u(Integer.MIN_VALUE)), Ops.u2l(Ops.l2u(Long.MAX_VALUE)), Ops.u2f(Ops.f2u(0.1f)), Ops.u2d(Ops.d2u(-0.1)),
            Ops.u2z(Ops.z2u(2)), Ops.u2b(Ops.b2u(255)), Ops.u2c(Ops.c2u(0x10041)), Ops.u2s(Ops.s2u(0xffff)));
        // expect: -2147483648 9223372036854775807 0.1 -0.1 false -1 A -1
        show(Ops.uclass(Ops.f2u(1)), Ops.uclass(Ops.d2u(1)), Ops.uclass(Ops.z2u(1)), Ops.uclass(Ops.b2u(1)), Ops.uclass(Ops.c2u(1)), Ops.uclass(Ops.s2u(1)));
        // expect: float double boolean byte char short
        show(same(POINT, Point.of(1, 2)), same(POINT, Point.of(1, 3)), same(Double.NaN, Double.NaN), same(0.0, -0.0), same(1, 1L), same(new Integer(5), 5));
        // expect: true false true false false true
        show(same("ab", new String("ab")), same("ab", "ba"), same(List.of(1), List.of(1)), Ops.ucmp(of(object("ab"), object(new String("ab")))));
        // expect: true false true false
        show(Ops.sum(of(object((LongBinaryOperator) (a, b) -> a - b))));
        // expect: -19
        Label label = Labels.noted(new Label(4, POINT), of(value(9)));
        show(Labels.size(label), Labels.at(label), Labels.size(Labels.zero()), Labels.note(Labels.zero()),
            same(label, Labels.noted(label, of(value(9)))), same(label, Labels.noted(label, of(object(9)))));
        // expect: 5.0 (1,2) 0.0 null true false
        show(message(() -> Labels.at(Labels.zero())));
        // expect: java.lang.NullPointerException: null is not a box or value-based in at
        show(message(() -> Ops.u2v(of(object(POINT)))));
        // expect: tare.lang.ValueKindException: an object of class Point is not a value in u2v
        show(message(() -> Ops.u2a(of(value(1)))));
        // expect: tare.lang.ValueKindException: a primitive int is not an object in u2a
        show(message(() -> Ops.ukind(of())));
        // expect: java.lang.ArrayIndexOutOfBoundsException: Index 0 out of bounds for length 0 in ukind
    }
}

// Stand-ins for the assembled classes.

final class Point {
    static native Point of(long x, long y);
}

final class Label {
    Label(int corners, Point at) {}
}

class Labels {
    static native Label zero();
    static native Point at(Label label);
    static native Label noted(Label label, Carrier[] note);
    static native Carrier[] note(Label label);
    static native double size(Label label);
    static native Carrier[] remember(Carrier[] a);
}

class Ops {
    static native int ukind(Carrier[] a);
    static native String name(Carrier[] a);
    static native Class<?> uclass(Carrier[] a);
    static native Object u2a(Carrier[] a);
    static native Object u2box(Carrier[] a);
    static native Carrier[] u2v(Carrier[] a);
    static native Carrier[] unbox2v(Carrier[] a);
    static native Carrier[] a2u(Object o);
    static native Carrier[] box2v(Object o);
    static native Carrier[] ucheckcast(Carrier[] a);
    static native boolean uinstanceof(Carrier[] a);
    static native boolean ucmp(Carrier[] a);
    static native boolean vcmp(Carrier[] a);
    static native String text(Carrier[] a);
    static native int order(Carrier[] a);
    static native Object cut(Carrier[] a);
    static native long sum(Carrier[] a);
    static native Carrier[] i2u(int v);
    static native Carrier[] l2u(long v);
    static native Carrier[] f2u(float v);
    static native Carrier[] d2u(double v);
    static native Carrier[] z2u(int v);
    static native Carrier[] b2u(int v);
    static native Carrier[] c2u(int v);
    static native Carrier[] s2u(int v);
    static native int u2i(Carrier[] a);
    static native long u2l(Carrier[] a);
    static native float u2f(Carrier[] a);
    static native double u2d(Carrier[] a);
    static native boolean u2z(Carrier[] a);
    static native byte u2b(Carrier[] a);
    static native char u2c(Carrier[] a);
    static native short u2s(Carrier[] a);
}
