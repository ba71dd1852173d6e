// uses: Report Heap Crew
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.Map;

/** An identity hash never changes and harms no field, whatever the object's size, whenever it was asked for. */
public class IdentityHashes {
    static class Full { int value = -1; }
    static class Gap { long value = -1; }

    static Object make(int i) {
        if (i % 1000 == 999) return filled(i % 2000 == 999 ? 1 << 20 : (1 << 20) - 8);
        return switch (i % 5) { case 0 -> new Object(); case 1 -> new Full(); case 2 -> new Gap(); case 3 -> new Object[] {i}; default -> filled(i % 37); };
    }

    static byte[] filled(int length) {
        byte[] bytes = new byte[length];
        Arrays.fill(bytes, Math.max(0, length - 40), length, (byte) -1);
        return bytes;
    }

    static boolean intact(Object o, int i) {
        if (o instanceof Full full) return full.value == -1;
        if (o instanceof Gap gap) return gap.value == -1;
        return !o.getClass().isArray() || java.util.Objects.deepEquals(o, make(i));
    }

    public static void main(String[] args) throws Exception {
        Object[] objects = new Object[4000];
        Arrays.setAll(objects, IdentityHashes::make);
        Map<Object, Integer> hashes = new IdentityHashMap<>();
        for (int round = 0; round < 4; round++) {
            for (int i = round; i < objects.length; i += 4) hashes.put(objects[i], objects[i].hashCode());
            // Holes make the survivors slide, and some of them grow as they do.
            for (int i = round; i < objects.length; i += 7) {
                hashes.remove(objects[i]);
                objects[i] = make(i);
            }
            if (round % 2 == 0) Heap.churn(30);
            else System.gc();
            int kept = 0, whole = 0;
            for (int i = 0; i < objects.length; i++) {
                kept += hashes.containsKey(objects[i]) && hashes.get(objects[i]) == System.identityHashCode(objects[i]) ? 1 : 0;
                whole += intact(objects[i], i) ? 1 : 0;
            }
            Report.show("round", round, hashes.size(), kept, whole);
        }

        Report.show("spread", hashes.values().stream().distinct().count() > hashes.size() * 0.95, hashes.values().stream().allMatch(hash -> hash >= 0),
                hashes.values().stream().map(hash -> hash & 255).distinct().count() > 200, System.identityHashCode(null));

        Object[] raced = new Object[3000];
        Arrays.setAll(raced, i -> new Full());
        int[][] seen = new int[3][raced.length];
        Crew.run(seen.length, id -> {
            for (int i = 0; i < raced.length; i++) {
                seen[id][i] = raced[i].hashCode();
                if (i == 1000 * id) System.gc();
            }
        });
        Report.show("threads agree", Arrays.equals(seen[0], seen[1]), Arrays.equals(seen[0], seen[2]));
    }
}
