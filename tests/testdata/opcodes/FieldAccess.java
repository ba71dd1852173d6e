// uses: Report
// core
/** Fields of every width, packed into the gaps of superclasses, keep their own values when objects move. */
public class FieldAccess {
    static class Base { long j; byte b; }
    static class Middle extends Base { Object a; boolean z; double d; char c; }
    static class Leaf extends Middle { byte b; short s; float f; int i; String text; }
    static class Shared { volatile byte b; volatile boolean z; volatile char c; volatile short s; volatile int i; volatile long j; volatile float f; volatile double d; volatile Object a; }
    static class Statics { static byte b; static long j; static boolean z; static Object a; static char c; static double d; static short s; static float f; static int i; }
    interface Constants { Object OBJECT = new StringBuilder("inherited"); }
    static class Heir extends Statics implements Constants {}

    static void print(Leaf o) { Report.show("leaf", o.j, ((Base) o).b, o.a, o.z, o.d, (int) o.c, o.b, o.s, o.f, o.i, o.text); }

    static void print(Shared o) { Report.show("volatile", o.b, o.z, (int) o.c, o.s, o.i, o.j, o.f, o.d, o.a); }

    static void printStatics() { Report.show("static", Heir.b, Heir.j, Heir.z, Heir.a, (int) Heir.c, Heir.d, Heir.s, Heir.f, Heir.i, Heir.OBJECT); }

    public static void main(String[] args) {
        Leaf leaf = new Leaf();
        Shared shared = new Shared();
        // All ones in one field at a time, so that a store which is too wide shows in a neighbour.
        for (int step = 0; step < 11; step++) {
            switch (step) {
                case 0 -> Statics.b = shared.b = --leaf.b;
                case 1 -> Statics.z = shared.z = leaf.z = true;
                case 2 -> Statics.c = shared.c = --leaf.c;
                case 3 -> Statics.s = shared.s = --leaf.s;
                case 4 -> Statics.i = shared.i = --leaf.i;
                case 5 -> Statics.j = shared.j = --leaf.j;
                case 6 -> Statics.f = shared.f = leaf.f = -0.1f;
                case 7 -> Statics.d = shared.d = leaf.d = -0.1;
                case 8 -> Statics.a = shared.a = leaf.a = new StringBuilder("young");
                case 9 -> ((Base) leaf).b = -128;
                default -> leaf.text = "text";
            }
            if (step % 4 == 0) System.gc();
            print(leaf);
            print(shared);
            printStatics();
        }
        int hash = leaf.hashCode();
        synchronized (leaf) {
            System.gc();
            print(leaf);
        }
        Report.show("hash kept", hash == leaf.hashCode(), leaf.a == Statics.a);
        print(leaf);
    }
}
