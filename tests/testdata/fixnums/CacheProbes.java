/** A loop that measures the box cache by identity ends where it does on HotSpot. */
public class CacheProbes {
    static class Elsewhere {
        static Long five() { return 5L; }
    }

    public static void main(String[] args) {
        long high = 0;
        int low = 0, same = 0;
        while (high < Long.MAX_VALUE && Long.valueOf(high + 1) == Long.valueOf(high + 1)) high++;
        while (low > Integer.MIN_VALUE && Integer.valueOf(low - 1) == Integer.valueOf(low - 1)) low--;
        for (long i = 0; i < 30_000; i++) {
            Long boxed = i << i % 50;
            if (boxed == i << i % 50 && Elsewhere.five() == Long.valueOf(i % 10)) same++;
        }
        System.out.println(high + " " + low + " " + same);
    }
}
