// uses: Report
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.function.Function;
import java.util.function.IntFunction;

/** Where the language promises that equal boxes are identical, every way of boxing gives the same one, cold or hot. */
public class BoxCaches {
    static int identical(Object... boxes) {
        for (Object box : boxes) if (box != boxes[0]) return 0;
        return 1;
    }

    public static void main(String[] args) throws Throwable {
        var handle = MethodHandles.identity(int.class).asType(MethodType.methodType(Object.class, int.class));
        var reflected = Integer.class.getMethod("valueOf", int.class);
        IntFunction<Object> reference = Integer::valueOf;
        Function<String, Object> adapted = Long::parseLong;
        Object[] first = new Object[256];
        for (int round = 0; round < 6; round++) {
            int ints = 0, longs = 0, small = 0;
            for (int i = -128; i < 128; i++) {
                String text = Integer.toString(i);
                if (round == 0) first[i + 128] = i;
                ints += identical(i, first[i + 128], Integer.valueOf(text), Integer.decode(text), handle.invoke(i), reflected.invoke(null, i), reference.apply(i));
                longs += identical((long) i, Long.valueOf(text), adapted.apply(text));
                small += identical((byte) i, Byte.valueOf(text)) + identical((short) i, Short.valueOf(text))
                        + identical((char) (i & 127), Character.valueOf((char) (i & 127))) + identical(i > 0, i > 0 ? Boolean.TRUE : Boolean.FALSE);
            }
            Report.show("identical", ints, longs, small);
            System.gc();
        }
        Report.show("Boolean.TRUE", identical(Boolean.TRUE, true, Boolean.valueOf("true"), Boolean.class.getField("TRUE").get(null),
                MethodHandles.lookup().findStaticGetter(Boolean.class, "TRUE", Boolean.class).invoke(), MethodHandles.constant(boolean.class, true).invoke()));
        Report.show("Boolean.FALSE", identical(Boolean.FALSE, false, Boolean.valueOf("no"), MethodHandles.zero(boolean.class).invoke()));
        Object[] zeros = {null, false, (byte) 0, (char) 0, (short) 0, 0, 0L, 0f, 0d};
        int same = 0;
        for (Object a : zeros) for (Object b : zeros) same += identical(a, b);
        Report.show("zeros of different classes differ", same);
    }
}
