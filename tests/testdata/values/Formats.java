// tare-only
// api
// tare-flags: --enable-preview
// modes: -wide -align16 -align256
import java.time.Instant;
import java.time.LocalDate;
import java.util.Optional;
import tare.lang.*;

/** The format that each kind of container gets by default. */
public class Formats {
    @ValueClass record Pair(int a, int b) {}
    @ValueClass record Small(short a, byte b) {}
    @ValueClass record Flag(int a, boolean b) {}
    @ValueClass record Big(long a, long b, long c, long d) {}
    @ValueClass record Money(long cents, String currency) {}
    @ValueClass record Id(@Excludes(-1) long id) {}
    @ValueClass @LooselyConsistent record Complex(double re, double im) {}
    @ValueClass record Huge(Big a, Big b, Big c) {}
    @ValueClass record Chain(int head, Chain tail) {}

    static class Holder {
        static Pair shared;
        Long boxed;
        Pair pair;
        Small small;
        Flag flag;
        Big big;
        Money money;
        Id id;
        Complex loose;
        volatile Complex ordered;
        final Big fixed = null;
        @NullRestricted Pair restricted = new Pair(0, 0);
        Optional<String> optional;
        Huge huge;
    }

    static void show(Class<?> holder, String field) throws Exception {
        System.out.println(Values.encoding(holder.getDeclaredField(field)));
    }

    public static void main(String[] args) throws Exception {
        show(Holder.class, "boxed"); // expect: flat: atomic64, victim null
        show(Holder.class, "pair"); // expect: flat: atomic64, victim null
        show(Holder.class, "small"); // expect: flat: atomic32, internal null byte
        show(Holder.class, "flag"); // expect: flat: atomic64, null in boolean slack
        show(Holder.class, "big"); // expect: flat: seqlock, external null byte
        show(Holder.class, "money"); // expect: flat: seqlock, quasinull
        show(Holder.class, "id"); // expect: flat: atomic64, null as the excluded value
        show(Holder.class, "loose"); // expect: flat: struct, external null byte
        show(Holder.class, "ordered"); // expect: flat: seqlock, external null byte, volatile
        show(Holder.class, "fixed"); // expect: flat: final struct, external null byte
        show(Holder.class, "restricted"); // expect: flat: atomic64, never null, null-restricted
        show(Holder.class, "optional"); // expect: flat: atomic32, quasinull
        show(Holder.class, "shared"); // expect: not flat: it is static; an instance field or an array can be flat
        show(Holder.class, "huge"); // expect: not flat: its fields take 99 bytes, and at most 72 are flattened; move some into an object of their own
        System.out.println(Values.isFlat(Chain.class, "tail")); // expect: false
        System.out.println(Values.encoding(new Long[0])); // expect: flat: atomic64, victim null
        System.out.println(Values.encoding(new Integer[0])); // expect: flat: atomic32, null bit mask, blocked
        System.out.println(Values.encoding(new Big[0])); // expect: flat: seqlock, null bit mask, blocked
        System.out.println(Values.encoding(new Instant[0])); // expect: flat: seqlock, null bit mask, melted
        System.out.println(Values.encoding(new Complex[0])); // expect: flat: struct, null bit mask, blocked
        System.out.println(Values.isAtomic(new Complex[0]) + " " + Values.isAtomic(Values.newNullableAtomicArray(Complex.class, 0))); // expect: false true
        System.out.println(Values.isFlat(new LocalDate[0]) + " " + Values.isFlat(Values.newReferenceArray(Pair.class, 0))); // expect: true false

        @SuppressWarnings("removal") Object explicit = new Long(7);
        Object wide = Long.MAX_VALUE, other = Long.MAX_VALUE;
        System.out.println((explicit == (Object) 7L) + " " + (wide == other) + " " + (System.identityHashCode(explicit) == System.identityHashCode(7L))); // expect: true true true
        Holder h = new Holder();
        h.id = new Id(0);
        try {
            h.id = new Id(-1);
        } catch (IllegalArgumentException e) {
            System.out.println(h.id); // expect: Id[id=0]
        }
        try {
            synchronized ((Object) 1) { h.id = null; }
        } catch (RuntimeException e) {
            System.out.println(e.getClass().getName()); // expect: java.lang.IdentityException
        }
    }
}
