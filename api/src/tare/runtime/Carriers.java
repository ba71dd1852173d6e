package tare.runtime;

import tare.lang.Carrier;
import tare.lang.ValueKindException;

/**
 * What the virtual machine calls for the instructions on Q and U types. It is not for programs.
 * Each method takes a carrier apart: as its box, and the kind that {@code ukind} gives.
 */
public final class Carriers {
    private static final int NULL = 0, OBJECT = 1, VALUE = 2, PRIMITIVE = 3;

    private Carriers() {}

    /** Returns what a variable in the heap holds for a carrier. */
    public static Carrier hold(Object box, int kind) {
        return kind == NULL ? null : new Carrier(box, kind != OBJECT);
    }

    /** Does {@code uclass}. */
    public static Class<?> classOf(Object box, int kind) {
        if (kind == NULL) throw new NullPointerException("null has no class");
        if (kind != PRIMITIVE) return box.getClass();
        if (box instanceof Integer) return int.class;
        if (box instanceof Long) return long.class;
        if (box instanceof Double) return double.class;
        if (box instanceof Float) return float.class;
        if (box instanceof Boolean) return boolean.class;
        if (box instanceof Byte) return byte.class;
        return box instanceof Short ? short.class : char.class;
    }

    /** Reports whether an un-box and another value are substitutable. */
    public static boolean sameUnboxes(Object other, Object unbox) {
        return unbox.getClass() == other.getClass() && unbox.equals(other);
    }

    /** Returns the exception for a carrier that is not what an instruction wants. */
    public static RuntimeException refuse(Object box, int kind, String wanted) {
        if (kind == NULL) return new NullPointerException("null is not ".concat(wanted));
        String name = classOf(box, kind).getTypeName();
        String found = switch (kind) {
            case OBJECT -> "an object of class ";
            case VALUE -> "a value of class ";
            case PRIMITIVE -> "a primitive ";
            default -> "an un-box of class ";
        };
        return new ValueKindException(found.concat(name).concat(" is not ").concat(wanted));
    }
}
