// uses: Report
import java.util.ArrayList;
import java.util.List;

/** The exceptions that instructions throw by themselves, their messages, and which wins when two apply. */
public class Implicit {
    static int zero, minusOne = -1;
    static long longZero;

    static class Own {}

    static int length(int[] array) { return array.length; }

    public static void main(String[] args) {
        Report.attempt("idiv", () -> 1 / zero);
        Report.attempt("irem", () -> 1 % zero);
        Report.attempt("ldiv", () -> 1 / longZero);
        Report.attempt("lrem", () -> 1 % longZero);
        Report.attempt("constant divisor", () -> minusOne / 0);
        Report.attempt("unused quotient", () -> { int unused = 1 / zero; return "no exception"; });
        for (int index : new int[] {-1, 3, Integer.MAX_VALUE, Integer.MIN_VALUE}) {
            Report.attempt("baload", () -> (new byte[3])[index]);
            Report.attempt("caload", () -> (new char[3])[index]);
            Report.attempt("laload", () -> (new long[3])[index]);
            Report.attempt("faload", () -> (new float[3])[index]);
            Report.attempt("aaload", () -> (new String[3])[index]);
            Report.attempt("sastore", () -> (new short[3])[index] = 1);
            Report.attempt("iastore", () -> (new int[3])[index] = 1);
            Report.attempt("dastore", () -> (new double[3])[index] = 1);
            Report.attempt("bounds before the store check", () -> ((Object[]) new String[3])[index] = new Own());
        }
        Report.attempt("constant index", () -> (new int[0])[0]);
        Report.attempt("newarray", () -> new int[minusOne]);
        Report.attempt("anewarray", () -> new String[Integer.MIN_VALUE]);
        Report.attempt("multianewarray", () -> new int[2][minusOne]);
        Report.attempt("behind an empty dimension", () -> new int[0][minusOne]);
        Report.thrownType("too long", () -> { long[] unused = new long[Integer.MAX_VALUE]; });
        for (Object value : new Object[] {new Own(), 5, 1e100, new int[0], new Own[0][], new ArrayList<>()}) {
            Report.attempt("aastore", () -> ((Object[]) new String[1])[0] = value);
            Report.attempt("cast to a class", () -> (String) value);
            Report.attempt("cast to an interface", () -> (List<?>) value);
            Report.attempt("cast to an array", () -> (Own[]) value);
        }
        Report.attempt("cast within the program", () -> (Implicit) (Object) new Own());
        Report.thrownType("notify without the lock", () -> new Object().notify());
        Report.thrown("clone", () -> new Implicit().clone());

        // A site that traps again and again may get an explicit check, and must behave the same.
        int caught = 0, sum = 0;
        int[] some = {1};
        for (int i = 0; i < 20_000; i++) {
            try {
                sum += length(i > 15_000 && i % 5 == 0 ? null : some);
            } catch (NullPointerException e) {
                caught++;
            }
        }
        Report.show("frequent nulls", caught, sum);
    }
}
