// api
// core
// uses: Report Raw
// variant: -XX:ContainerEncoding=seqlock
// variant: -XX:ContainerEncoding=melted
// variant: -XX:ContainerEncoding=external
// variant: -XX:-UseEnumIndexes
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.DayOfWeek;
import java.util.Arrays;
import tare.lang.*;

/** Flat values give back the very enum instances that they were given, wherever those came from. */
public class EnumFields {
    @ValueClass record Amount(long cents, Unit unit) {}
    @ValueClass record Slot(DayOfWeek day, int hour, Unit unit) {}
    @ValueClass record Only(Unit unit) {}
    @ValueClass record Labelled(Unit unit, String label, short count) {}
    @ValueClass @LooselyConsistent record Loose(double weight, Unit unit) {}
    @ValueClass record Nested(Amount nullable, @NullRestricted Only restricted) {}

    enum Unit {
        METRE, FOOT { @Override public String toString() { return "foot"; } }, INCH;

        final Holder early = new Holder();

        Unit() { early.set(this, ordinal()); }
    }

    static final class Holder implements Cloneable {
        Amount amount;
        Slot slot;
        Only only;
        Labelled labelled;
        Loose loose;
        Nested nested;
        volatile Amount ordered;

        void set(Unit unit, int n) {
            amount = new Amount(n, unit);
            slot = new Slot(n % 8 == 0 ? null : DayOfWeek.of(n % 8), -n, amount.unit());
            only = n % 5 == 4 ? null : new Only(unit);
            labelled = new Labelled(unit, "x", (short) n);
            loose = new Loose(n, slot.unit());
            nested = new Nested(n % 3 == 0 ? null : amount, new Only(unit));
        }

        boolean has(Unit unit, int n) {
            return amount.unit() == unit && amount.cents() == n && slot.unit() == unit && slot.hour() == -n
                && slot.day() == (n % 8 == 0 ? null : DayOfWeek.of(n % 8)) && (n % 5 == 4 ? only == null : only.unit() == unit)
                && labelled.unit() == unit && labelled.count() == (short) n && loose.unit() == unit
                && (n % 3 == 0 ? nested.nullable() == null : nested.nullable().unit() == unit) && nested.restricted().unit() == unit;
        }

        Holder copy() throws CloneNotSupportedException { return (Holder) clone(); }
    }

    static int mismatches(Holder holder, Unit[] units, int count) {
        int wrong = 0;
        for (int n = 0; n < count; n++) {
            holder.set(units[n % units.length], n);
            if (!holder.has(units[n % units.length], n)) wrong++;
        }
        return wrong;
    }

    public static void main(String[] args) throws Exception {
        Holder holder = new Holder();
        for (Unit unit : Unit.values()) Report.show("stored by its constructor", unit, unit.early.has(unit, unit.ordinal()));
        Report.show("hot", mismatches(holder, new Unit[] {Unit.METRE, null, Unit.FOOT, Unit.INCH}, 30_000));

        Unit[] forged = new Unit[300]; // all with the ordinal 0
        for (int i = 0; i < forged.length; i++) forged[i] = (Unit) Raw.UNSAFE.allocateInstance(Unit.FOOT.getClass());
        Report.show("forged", mismatches(holder, forged, 900));

        Amount[] amounts = new Amount[100];
        for (int i = 0; i < amounts.length; i++) amounts[i] = i % 7 == 0 ? null : new Amount(i, i % 7 == 1 ? null : forged[i]);
        Amount[] moved = Arrays.copyOfRange(amounts, 3, 100);
        holder.set((Unit) Raw.UNSAFE.allocateInstance(Unit.FOOT.getClass()), 1);
        System.gc();
        int wrong = 0;
        for (int i = 3; i < amounts.length; i++) {
            if (i % 7 == 0 ? moved[i - 3] != null : moved[i - 3].unit() != (i % 7 == 1 ? null : forged[i])) wrong++;
        }
        Report.show("copied", wrong, holder.amount.unit(), holder.copy().has(holder.amount.unit(), 1));

        VarHandle ordered = MethodHandles.lookup().findVarHandle(Holder.class, "ordered", Amount.class);
        Amount first = new Amount(1, Unit.INCH);
        Report.show("swapped", ordered.compareAndSet(holder, (Amount) null, first), ordered.compareAndSet(holder, new Amount(1, Unit.FOOT), first),
            ordered.compareAndSet(holder, first, new Amount(2, null)), holder.ordered);
    }
}
