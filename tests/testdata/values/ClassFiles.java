// tare-only
// api
// flags: --enable-preview
// uses: NewStyle ByteLoader Report
import java.io.*;
import java.lang.ref.WeakReference;
import java.util.concurrent.CountDownLatch;
import tare.lang.Values;

/** Value classes and strict instance fields from the class files of JEP 401. */
public class ClassFiles {
    @NewStyle.Value record Point(int x, int y) implements Serializable {}
    @NewStyle.Value record Line(Point from, Point to) {}
    @NewStyle.Value record Wide(long a, long b) {}
    @NewStyle.Value @NewStyle.LooselyConsistentValue record Loose(long a, long b) {}

    @NewStyle.Value abstract static class Shape {
        final int id;
        final Point origin;
        Shape(int id, Point origin) { this.id = id; this.origin = origin; }
    }

    @NewStyle.Value static final class Circle extends Shape {
        final byte radius;
        Circle(int id, Point origin, byte radius) { super(id, origin); this.radius = radius; }
        Circle(int id) { this(id, null, (byte) 1); }
    }

    static class Canvas extends Shape {
        int strokes;
        Canvas(int id) { super(id, new Point(7, 8)); }
        synchronized int draw() { return ++strokes; }
    }

    // Loading the field's class early meets a cycle.
    @NewStyle.Value abstract static class Link {
        final Last last;
        Link(Last last) { this.last = last; }
    }

    @NewStyle.Value static final class Last extends Link { Last(Last last) { super(last); } }

    @NewStyle.Value static final class Digit extends Number {
        final byte n;
        Digit(byte n) { this.n = n; }
        @Override public int intValue() { return n; }
        @Override public long longValue() { return n; }
        @Override public float floatValue() { return n; }
        @Override public double doubleValue() { return n; }
    }

    static class Holder {
        Line line;
        Circle circle;
        Shape shape;
        Loose loose;
        Wide wide;
    }

    static class Tight {
        @NewStyle.Strict @NewStyle.NullRestricted Loose loose = new Loose(1, 2);
        @NewStyle.Strict @NewStyle.NullRestricted String ignored = null;
        @NewStyle.Strict final int fixed;
        Tight(int fixed) { this.fixed = fixed; }
    }

    abstract static class Plain {}
    @NewStyle.Value static final class OfPlain extends Plain {}
    @NewStyle.Value static final class Locking { synchronized void m() {} }
    @NewStyle.Value @NewStyle.Late record Tardy(int x) {}

    static class StrictBase { @NewStyle.Strict int n = 5; }
    static class Revivable extends StrictBase implements Serializable { int m = 6; }
    static class Sealed implements Serializable { @NewStyle.Strict int n = 5; }
    static class OfSealed extends Sealed {}

    @NewStyle.Value static final class Replaced implements Serializable {
        final int n;
        Replaced(int n) { this.n = n; }
        Object writeReplace() { return new Form(n); }
    }

    record Form(int n) implements Serializable { Object readResolve() { return new Replaced(n); } }

    static final CountDownLatch finalized = new CountDownLatch(20);
    static volatile boolean valueFinalized;

    @NewStyle.Value abstract static class Mortal {
        @Override @SuppressWarnings({"deprecation", "removal"}) protected void finalize() {
            if (Values.hasIdentity(this)) finalized.countDown(); else valueFinalized = true;
        }
    }

    @NewStyle.Value static final class Ghost extends Mortal {}
    static final class Body extends Mortal {}

    static Object copy(Object o) throws Exception {
        var bytes = new ByteArrayOutputStream();
        try (var out = new ObjectOutputStream(bytes)) { out.writeObject(o); }
        return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    }

    static void semantics() {
        Holder h = new Holder();
        int same = 0;
        for (int i = 0; i < 300; i++) {
            h.line = new Line(new Point(i, 1), i % 2 == 0 ? null : new Point(2, 3));
            h.shape = h.circle = new Circle(i, h.line.to, (byte) 4);
            Shape again = new Circle(i, h.line.to, (byte) 4);
            if (h.circle == again && h.shape == again && again.hashCode() == h.circle.hashCode() && again != new Circle(i + 1, h.line.to, (byte) 4)) same++;
        }
        Report.show("substitutable", same, h.line, new Circle(1) == new Circle(1)); // expect: substitutable: 300 Line[from=Point[x=299, y=1], to=Point[x=2, y=3]] true
        Report.show("flat", Values.isFlat(Holder.class, "line"), Values.isFlat(Holder.class, "circle"), Values.isFlat(Shape.class, "origin"),
                Values.isFlat(new Circle[1]), Values.isFlat(Holder.class, "shape"), Values.isFlat(new Shape[1])); // expect: flat: true true true true false false
        Canvas canvas = new Canvas(1);
        Report.show("identity subclass", canvas == new Canvas(1), canvas.draw(), canvas.origin, new WeakReference<>(canvas).get() == canvas); // expect: identity subclass: false 1 Point[x=7, y=8] true
        Report.thrownType("lock", () -> { synchronized (h.shape) { h.wide = null; } }); // expect: lock: java.lang.IdentityException
        Report.thrownType("weak", () -> new WeakReference<>(h.shape)); // expect: weak: java.lang.IdentityException
        Report.show("others", new Last(new Last(null)) == new Last(new Last(null)), new Digit((byte) 3) == new Digit((byte) 3)); // expect: others: true true
    }

    static void reflection() throws Exception {
        var loose = Tight.class.getDeclaredField("loose");
        Report.show("atomic", Values.isAtomic(Holder.class.getDeclaredField("wide")), Values.isAtomic(Holder.class.getDeclaredField("loose"))); // expect: atomic: true false
        Report.show("restricted", Values.isNullRestricted(loose), Values.isNullRestricted(Tight.class.getDeclaredField("ignored")), Values.encoding(loose)); // expect: restricted: true false flat: struct, never null, null-restricted
        Tight tight = new Tight(1);
        Report.thrownType("null", () -> tight.loose = null); // expect: null: java.lang.NullPointerException
        var fixed = Tight.class.getDeclaredField("fixed");
        fixed.setAccessible(true);
        Report.thrownType("set", () -> fixed.set(tight, 2)); // expect: set: java.lang.IllegalAccessException
        Report.show("made", Point.class.getDeclaredConstructor(int.class, int.class).newInstance(1, 2) == new Point(1, 2), fixed.get(tight)); // expect: made: true 1
        Report.show("value", Values.isValueClass(Shape.class), Values.isValueClass(Circle.class), Values.isValueClass(Canvas.class)); // expect: value: true true false
        Report.show("modifiers", ClassFiles.class.getModifiers(), Point.class.getModifiers(), Report.Action.class.getModifiers()); // expect: modifiers: 33 24 1544
        if (Runtime.version().feature() >= 20) {
            for (Object o : new Object[] {ClassFiles.class, Canvas.class, Point.class, fixed}) o.getClass().getMethod("accessFlags").invoke(o);
        }
    }

    static void refusals() {
        Report.thrownType("superclass", () -> new OfPlain()); // expect: superclass: java.lang.IncompatibleClassChangeError
        Report.thrownType("synchronized", () -> new Locking()); // expect: synchronized: java.lang.ClassFormatError
        Report.thrownType("late", () -> new Tardy(1)); // expect: late: java.lang.VerifyError
    }

    static void serialization() throws Exception {
        Revivable revived = (Revivable) copy(new Revivable());
        Report.show("copies", copy(new Point(1, 2)) == new Point(1, 2), copy(new Replaced(3)) == new Replaced(3), revived.n, revived.m); // expect: copies: true true 5 6
        Report.thrownType("value", () -> copy(new Digit((byte) 1))); // expect: value: java.io.InvalidClassException
        Report.thrownType("inherited", () -> copy(new OfSealed())); // expect: inherited: java.io.InvalidClassException
    }

    static void finalization() throws Exception {
        for (int i = 0; i < 20; i++) { new Ghost(); new Body(); }
        do System.gc(); while (!finalized.await(20, java.util.concurrent.TimeUnit.MILLISECONDS));
        Report.show("value finalized", valueFinalized); // expect: value finalized: false
    }

    static void all() throws Exception {
        semantics();
        reflection();
        refusals();
        serialization();
        finalization();
    }

    public static void main(String[] args) throws Exception { NewStyle.run(ClassFiles.class, "all"); }
}
