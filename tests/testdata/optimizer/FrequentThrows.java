// uses: Report
// flags: -Xbatch
// modes: -int -stress
// variant: -XX:-OmitStackTraceInFastThrow

/** Instructions that throw all the time reach the right handlers, through inlined frames and their locks. */
public class FrequentThrows {
    static int finished;

    static synchronized int work(int[] numbers, Object text, int i) {
        try {
            return numbers[i % 5] + ((String) text).length() / (i % 7);
        } finally {
            finished++;
        }
    }

    public static void main(String[] args) {
        int[] numbers = {1, 2, 3, 4}, caught = new int[4];
        long total = 0;
        for (int i = 0; i < 60_000; i++) {
            try {
                total += work(i % 11 == 0 ? null : numbers, i % 3 == 0 ? (Object) i : "text", i);
            } catch (NullPointerException e) {
                caught[0]++;
            } catch (ArrayIndexOutOfBoundsException e) {
                caught[1]++;
            } catch (ClassCastException e) {
                caught[2]++;
            } catch (ArithmeticException e) {
                caught[3] += e.getCause() == null && e.getStackTrace() != null ? 1 : 0;
            }
        }
        Report.show("caught", caught, total, finished, Thread.holdsLock(FrequentThrows.class));
    }
}
