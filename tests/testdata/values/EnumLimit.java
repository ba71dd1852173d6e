// tare-only
// api
// uses: Raw
// modes: -immediates -stress
import tare.lang.*;

/** What enum indexes save, and the store that finds none left. */
public class EnumLimit {
    @ValueClass record Amount(long cents, Unit unit) {}
    @ValueClass record Count(int count, Unit in, Thread.State state) {}

    enum Unit { METRE }

    public static void main(String[] args) throws Exception {
        Amount[] amounts = {new Amount(0, Unit.METRE)};
        System.out.println(Values.encoding(amounts)); // expect: flat: seqlock, null in slack, enum indexes, melted
        System.out.println(Values.encoding(new Count[0])); // expect: flat: atomic64, null in slack, enum indexes
        try {
            for (int i = 1; i < 70_000; i++) amounts[0] = new Amount(i, (Unit) Raw.UNSAFE.allocateInstance(Unit.class));
        } catch (OutOfMemoryError e) {
            System.out.println(e.getMessage()); // expect: flat containers already hold 65534 different enum instances; -XX:-UseEnumIndexes lifts the limit
        }
        System.out.println(amounts[0].cents()); // expect: 65533
        amounts[0] = new Amount(-1, Unit.METRE);
        System.out.println(amounts[0]); // expect: Amount[cents=-1, unit=METRE]
    }
}
