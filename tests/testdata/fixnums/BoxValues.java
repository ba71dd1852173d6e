// uses: Report Boxes
// core
import java.io.Serializable;
import java.lang.constant.Constable;
import java.lang.constant.ConstantDesc;
import java.lang.reflect.Array;

/** A box answers field reads, calls, type checks and array stores alike whether it is an immediate or an object. */
public class BoxValues {
    static final Class<?>[] TYPES = {Object.class, Number.class, Comparable.class, Serializable.class, ConstantDesc.class, CharSequence.class,
        Boolean.class, Byte.class, Character.class, Short.class, Integer.class, Long.class, Float.class, Double.class, String.class, Object[].class};

    static String types(Object o) {
        StringBuilder marks = new StringBuilder();
        for (boolean holds : new boolean[] {o instanceof Object, o instanceof Number, o instanceof Comparable, o instanceof Serializable,
            o instanceof ConstantDesc, o instanceof CharSequence, o instanceof Boolean, o instanceof Byte, o instanceof Character, o instanceof Short,
            o instanceof Integer, o instanceof Long, o instanceof Float, o instanceof Double, o instanceof String, o instanceof Object[]}) {
            marks.append(holds ? 'x' : '.');
        }
        return marks.toString();
    }

    static String stores(Object box) {
        StringBuilder marks = new StringBuilder();
        for (Class<?> type : TYPES) {
            Object[] array = (Object[]) Array.newInstance(type, 2);
            try {
                array[0] = box;
            } catch (ArrayStoreException e) {
                marks.append('s');
            }
            try {
                System.arraycopy(new Object[] {box}, 0, array, 1, 1);
            } catch (ArrayStoreException e) {
                marks.append('c');
            }
            marks.append(array[0] == box && array[1] == box && type.isInstance(box) ? 'x' : '.');
        }
        return marks.toString();
    }

    static int casts(Object box) {
        int passed = 0;
        for (int how = 0; how < 7; how++) {
            try {
                Object unused = switch (how) {
                    case 0 -> (Number) box;
                    case 1 -> (Comparable<?>) box;
                    case 2 -> (Integer) box;
                    case 3 -> (Double) box;
                    case 4 -> (Character) box;
                    case 5 -> (Runnable) box;
                    default -> (int[]) box;
                };
                passed |= 1 << how;
            } catch (ClassCastException e) {
                passed |= 1 << 8;
            }
        }
        return passed;
    }

    /** Sites that have seen only objects meet immediates later, and the other way round. */
    static long hot(Object[] boxes) {
        long sum = 0;
        for (Object box : boxes) {
            for (int i = 0; i < 40; i++) sum = sum * 31 + box.hashCode() + Boxes.bits(box) + (box instanceof Number n ? n.longValue() : 0);
        }
        return sum;
    }

    /** Counters that cross the limits while their loop is compiled. */
    static void counters() {
        Integer up = (1 << 29) - 5000, down = -(1 << 29) + 5000;
        Long narrow = (1L << 27) - 5000, wide = (1L << 59) - 5000;
        Float halves = 260_000f;
        Double steps = 60_000d;
        long sum = 0;
        for (int i = 0; i < 10_000; i++) {
            halves += 0.25f;
            sum += ++up + (long) down-- + narrow++ + ++wide + halves.intValue() + (steps += 0.5).longValue();
        }
        Report.show("counters", up, down, narrow, wide, halves, steps, sum);
    }

    @SuppressWarnings("unchecked")
    public static void main(String[] args) {
        Object[] boxes = Boxes.all(), again = Boxes.all(), objects = new Object[boxes.length];
        System.gc();
        for (int i = 0; i < boxes.length; i++) {
            Object box = boxes[i], object = objects[i] = Boxes.constructed(box);
            Comparable<Object> comparable = (Comparable<Object>) box;
            int equal = 0;
            for (Object other : again) equal += box.equals(other) ? 1 : 0;
            Report.show(Boxes.name(box), box instanceof Character ? "char" : box.toString(), box.hashCode(), equal, box.equals(object), object.equals(box),
                    box == object, comparable.compareTo(object), box.getClass() == object.getClass(), ((Constable) box).describeConstable().isPresent());
            Report.show("  checks", types(box), stores(box), casts(box));
            if (box instanceof Number n) Report.show("  as", n.byteValue(), n.shortValue(), n.intValue(), n.longValue(), n.floatValue(), n.doubleValue());
        }
        Report.show("hot", hot(objects), hot(boxes), hot(objects));
        counters();
        Report.thrownType("null", () -> { Long none = null; long unused = none; });
        Report.thrownType("compared with another class", () -> ((Comparable<Object>) (Object) 1).compareTo(1L));
    }
}
