// uses: Report Heap Crew
import java.lang.ref.WeakReference;

/** Equal literals and interned strings are one object, across classes, threads and collections; unused ones go. */
public class Interning {
    static final String CONSTANT = "shared";

    static class Other {
        static String literal() { return "shared"; }
        static String late() { return "resolved after intern"; }
    }

    static String fresh(String text) { return new String(text.toCharArray()); }

    static WeakReference<String> abandoned() { return new WeakReference<>(String.valueOf(Math.E).concat("unused").intern()); }

    public static void main(String[] args) throws Exception {
        String early = String.join(" ", "resolved", "after", "intern");
        boolean first = early.intern() == early;
        System.gc();
        Report.show("literals", CONSTANT == Other.literal(), Interning.class.getDeclaredField("CONSTANT").get(null) == CONSTANT,
                fresh(CONSTANT) == CONSTANT, fresh(CONSTANT).intern() == CONSTANT, first, Other.late() == early);
        Report.show("codings", fresh("").intern() == "", fresh("é\0").intern() == "é\0", fresh("€\ud800").intern() == "€\ud800",
                fresh("\u0101").intern() == "\1\1", String.valueOf(true) == "true");
        Report.show("names", Interning.class.getName() == "Interning", Other.class.getDeclaredMethod("late").getName() == "late");

        String[][] interned = new String[3][4000];
        Crew.run(interned.length, id -> {
            for (int i = 0; i < interned[id].length; i++) {
                interned[id][i] = Integer.toString(i * 7919, 36).intern();
                if (i == 1000 * (id + 1)) System.gc();
            }
        });
        Heap.churn(20);
        int same = 0;
        for (int i = 0; i < interned[0].length; i++) {
            String again = fresh(interned[0][i]).intern();
            same += again == interned[0][i] && again == interned[1][i] && again == interned[2][i] ? 1 : 0;
        }
        WeakReference<String> unused = abandoned();
        Report.show("table", same, Heap.collectUntil(() -> unused.refersTo(null)));
    }
}
