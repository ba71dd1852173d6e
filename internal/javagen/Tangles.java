import java.util.Arrays;

record Pair(int left, int right) {}

final class Cell {
    int count;
    Cell next;

    Cell(int count) { this.count = count; }
}

interface Tangle { long run(int x, int y, long wide, double real, int[] array, Cell cell, Pair pair, Object any); }

public class Fuzz {
    /** No handler of a case catches an Error, and each cycle of a case burns fuel. */
    static final Error EMPTY = new Error();
    static int fuel, phase;
    static long sum;
    static Object escaped;

    static void burn() { if (--fuel < 0) throw EMPTY; }

    static void mix(long value) { sum = sum * 31 + value; }

    static int rare(int value, int from) { return phase >= from && (value + fuel & 63) == 5 ? 1 : 0; }

    static int hash(Object any) { return any instanceof Cell c ? c.count : any instanceof Pair p ? p.left() - p.right() : any instanceof Integer i ? i : -1; }

    public static void main(String[] args) throws Exception {
        int rounds = Integer.parseInt(args[0]) / 8;
        for (int number = 0; Fuzz.class.getResource("Case" + number + ".class") != null; number++) {
            Tangle tangle = (Tangle) Class.forName("Case" + number).getConstructor().newInstance();
            StringBuilder line = new StringBuilder("Case" + number);
            for (phase = 0; phase < 8; phase++) {
                for (int round = 0; round < rounds; round++) {
                    int[] array = new int[16];
                    Cell cell = new Cell(round);
                    fuel = round == number ? 12_000 : 20;
                    try {
                        mix(tangle.run(round * 7919, phase - round, round * 0x9e3779b97f4a7c15L, round / 8.0, array, cell, new Pair(round, phase), round));
                    } catch (RuntimeException | Error e) {
                        mix(e.getClass().getName().length());
                    }
                    mix(Arrays.hashCode(array) + cell.count + hash(cell.next) + hash(escaped) + fuel);
                }
                line.append(' ').append(Long.toHexString(sum));
            }
            System.out.println(line);
            escaped = sum = 0;
        }
    }
}
