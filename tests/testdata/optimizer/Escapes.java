// uses: Report
// flags: -Xbatch
// core
import java.util.ArrayList;
import java.util.List;

/** Objects that seldom escape keep their identity, their fields and their locks when they do. */
public class Escapes {
    static final int HOT = 12_000;
    static Object leaked;

    static final class Cell {
        long wide;
        byte small;
        float real;
        Object next;

        Cell(long wide, Object next) {
            this.wide = wide;
            this.next = next;
        }

        synchronized boolean bump(boolean rare) {
            small += 100;
            if (rare) return Thread.holdsLock(this);
            return false;
        }
    }

    static long partial(int i) {
        Cell inner = new Cell(i, null), outer = new Cell(-i, inner);
        inner.real = i / 8f;
        if (i % 1000 == 0) leaked = outer;
        inner.wide += 5;
        if (leaked == outer && ((Cell) ((Cell) leaked).next).wide != i + 5) throw new AssertionError();
        return inner.wide + outer.wide + (long) inner.real;
    }

    static String rebuilt(int i) {
        Cell shared = new Cell(1L << 50, "text"), first = new Cell(1, shared), second = new Cell(2, shared);
        int[] pair = {i, -i};
        for (int turn = 0; turn < i % 4; turn++) shared.small += 70;
        if (i < HOT) return null;
        return (first.next == second.next) + " " + shared.wide + " " + shared.small + " " + shared.next + " " + pair[i % 2];
    }

    static int elided(int i) {
        Cell cell = new Cell(i, null);
        synchronized (cell) {
            if (cell.bump(i >= HOT)) return cell.small;
        }
        return i >= HOT && Thread.holdsLock(cell) ? -1 : cell.small + 1;
    }

    static long ring(int i) {
        Cell a = new Cell(i, null), b = new Cell(1, a);
        a.next = b;
        return i >= HOT ? ((Cell) ((Cell) a.next).next).wide : b.wide;
    }

    static boolean oneBox(int i, List<Long> list) {
        Long box = i % 2 == 0 ? (Long) (Long.MAX_VALUE - i) : (Long) (Long.MIN_VALUE + i), twin = box;
        list.clear();
        for (int turn = 0; turn < 3; turn++) {
            list.add(box);
            if (turn == 1 && i % 3 == 0) box = twin = box + 1;
        }
        return list.get(0) == list.get(1) && list.get(2) == twin;
    }

    static Double boxedSum(int n, Double start) {
        Double sum = start;
        for (int i = 0; i < n; i++) sum = sum == null ? 0.1 : sum + 0.1;
        return sum;
    }

    public static void main(String[] args) {
        long total = 0;
        List<Long> list = new ArrayList<>();
        Double start = 1 / 3.0;
        for (int i = 0; i < HOT + 4; i++) {
            total += partial(i) + elided(i) + ring(i) + (oneBox(i, list) ? 1 : 0);
            if (rebuilt(i) != null) Report.show("rebuilt", rebuilt(i), elided(i));
            Double given = i % 5 == 0 ? null : start, sum = boxedSum(i % 3, given);
            total += sum == given ? 1000 : (long) (sum * 100);
        }
        Report.show("total", total);
    }
}
