// uses: Report
// api
// flags: -Xbatch
// modes: -stress
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import tare.lang.ValueClass;

/** The methods of records, and handles, reach flat fields and the references beside them in optimized code. */
public class RecordMethods {
    @ValueClass record Id(long high, long low) {}
    @ValueClass record Key(String name, Id id, boolean flag, byte small) {}
    record Row(Key key, Double weight) {}

    static class Base { Id id; volatile Object note; }
    static final class Derived extends Base { Key key; }

    static final MethodHandle ID, KEY;
    static final VarHandle NOTE;

    static {
        try {
            ID = MethodHandles.lookup().findGetter(Base.class, "id", Id.class);
            KEY = MethodHandles.lookup().findGetter(Derived.class, "key", Key.class);
            NOTE = MethodHandles.lookup().findVarHandle(Base.class, "note", Object.class);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    static Key key(int n) { return n % 11 == 0 ? null : new Key("k" + n % 3, n % 5 == 0 ? null : new Id(n % 2, -1), n % 7 < 3, (byte) (n % 2 * 200)); }

    static long step(Derived holder, int n) throws Throwable {
        Row row = new Row(key(n), n % 2 * 0.1), other = new Row(key(n / 2 * 3), 0.1);
        holder.key = row.key();
        holder.id = new Id(n, n);
        Object note = holder.note;
        boolean swapped = NOTE.compareAndSet(holder, n % 4 == 0 ? null : note, "note");
        return row.hashCode() + (row.equals(other) ? 1 : 0) + (swapped ? 2 : 0) + ((Id) ID.invokeExact((Base) holder)).low()
                + java.util.Objects.hashCode((Key) KEY.invokeExact(holder));
    }

    public static void main(String[] args) throws Throwable {
        Derived holder = new Derived();
        long sum = 0;
        for (int n = 0; n < 25_000; n++) sum = sum * 31 + step(holder, n);
        Report.show("sum", sum, new Row(key(1), null));
    }
}
