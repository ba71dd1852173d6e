/** An initializer that measures the box cache by identity ends where it does on HotSpot. */
public class CacheProbes {
    static class Elsewhere {
        static Long five() { return 5L; }
    }

    static long low, high;

    static {
        while (high < Long.MAX_VALUE && Long.valueOf(high + 1) == Long.valueOf(high + 1)) high++;
        while (low > Long.MIN_VALUE && Long.valueOf(low - 1) == Long.valueOf(low - 1)) low--;
    }

    public static void main(String[] args) {
        int same = 0;
        for (long i = 0; i < 30_000; i++) {
            Long boxed = i << i % 50;
            if (boxed == i << i % 50 && Elsewhere.five() == Long.valueOf(i % 10)) same++;
        }
        System.out.println(high + " " + low + " " + same);
    }
}
