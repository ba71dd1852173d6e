// tare-only
// tare-flags: -XX:-UseHeaderlessObjects
// uses: Report Heap Scale
// tare-flags: -Xmx256m
// modes: auto unscaled zero based nofixnums
/** With 4-byte references, an object is a 4-byte header and its fields with no gap, rounded up to 8. */
public class ObjectSizes {
    static class OneInt { int a; }
    static class OneReference { Object a; }
    static class Small { byte a; short b; boolean c; }
    static class OneLong { long a; }
    static class InTheGap extends OneLong { int b; }
    static class Mixed { byte a; double b; char c; Object d; int e; byte f; }
    static class Cell { Object head, tail; int size; }

    static void weigh(String label, java.util.function.IntFunction<Object> make) { Report.show(label, Scale.bytesEach(make)); }

    @SuppressWarnings("removal")
    public static void main(String[] args) {
        weigh("Object", i -> new Object()); // expect: Object: 8
        weigh("int", i -> new OneInt()); // expect: int: 8
        weigh("reference", i -> new OneReference()); // expect: reference: 8
        weigh("small fields", i -> new Small()); // expect: small fields: 8
        weigh("long", i -> new OneLong()); // expect: long: 16
        weigh("superclass's gap", i -> new InTheGap()); // expect: superclass's gap: 16
        weigh("mixed", i -> new Mixed()); // expect: mixed: 24
        weigh("cell", i -> new Cell()); // expect: cell: 16
        weigh("new Integer", i -> new Integer(i)); // expect: new Integer: 8
        weigh("String", i -> new String("")); // expect: String: 16
        weigh("int[0]", i -> new int[0]); // expect: int[0]: 8
        weigh("byte[8]", i -> new byte[8]); // expect: byte[8]: 16
        weigh("byte[9]", i -> new byte[9]); // expect: byte[9]: 24
        weigh("long[1]", i -> new long[1]); // expect: long[1]: 16
        weigh("Object[4]", i -> new Object[4]); // expect: Object[4]: 24
    }
}
