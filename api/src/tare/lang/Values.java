package tare.lang;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.Objects;

/**
 * Makes arrays of values, and says how things are held. On another virtual machine the arrays are
 * ordinary ones, which accept null, and nothing is flat.
 */
public final class Values {
    /** Tare's boot loader has this class built in. */
    static final boolean ON_TARE =
            Values.class.getClassLoader() == null && System.getProperty("java.vm.name", "").startsWith("Tare");

    private static final int RESTRICTED = 1, CONSISTENT = 2, REFERENCES = 4;
    private static final int FLAT = 1, NULL_RESTRICTED = 2, TEARS = 4;

    private Values() {}

    /** Returns an array that refuses null and never tears, with every element set to {@code initial}. */
    public static <T> T[] newNullRestrictedArray(Class<T> type, int length, T initial) {
        return newNullRestrictedAtomicArray(type, length, initial);
    }

    /** The same as {@link #newNullRestrictedArray}. */
    public static <T> T[] newNullRestrictedAtomicArray(Class<T> type, int length, T initial) {
        return filled(type, length, RESTRICTED | CONSISTENT, initial);
    }

    /** Returns an array that refuses null, and may tear if the class is {@link LooselyConsistent}. */
    public static <T> T[] newNullRestrictedNonAtomicArray(Class<T> type, int length, T initial) {
        return filled(type, length, RESTRICTED, initial);
    }

    /** Returns an array of nulls that never tears. */
    public static <T> T[] newNullableAtomicArray(Class<T> type, int length) {
        return array(type, length, CONSISTENT);
    }

    /** Returns an array of nulls that may tear if the class is {@link LooselyConsistent}, as {@code new T[length]} does. */
    public static <T> T[] newNullableNonAtomicArray(Class<T> type, int length) {
        return array(type, length, 0);
    }

    /** Returns an array of nulls that is not flat, for values that are shared or mostly passed as {@code Object}. */
    public static <T> T[] newReferenceArray(Class<T> type, int length) {
        return array(type, length, REFERENCES);
    }

    /** Tells whether this virtual machine treats a class as a value class. */
    public static boolean isValueClass(Class<?> type) {
        Objects.requireNonNull(type);
        return ON_TARE && isValue(type);
    }

    /** Tells whether an object is neither null nor a value. */
    public static boolean hasIdentity(Object object) {
        return object != null && !isValueClass(object.getClass());
    }

    /** Tells whether an array holds the fields of its elements rather than references. */
    public static boolean isFlat(Object[] array) {
        return (traitsOf(array) & FLAT) != 0;
    }

    /** Tells whether a field holds the fields of its value rather than a reference. */
    public static boolean isFlat(Field field) {
        return (traitsOf(field) & FLAT) != 0;
    }

    /** Tells whether a field that a class declares is flat. */
    public static boolean isFlat(Class<?> holder, String field) {
        try {
            return isFlat(holder.getDeclaredField(field));
        } catch (NoSuchFieldException e) {
            throw new IllegalArgumentException(holder.getName() + " has no field " + field, e);
        }
    }

    /** Tells whether storing null in an array throws. */
    public static boolean isNullRestricted(Object[] array) {
        return (traitsOf(array) & NULL_RESTRICTED) != 0;
    }

    /** Tells whether storing null in a field throws. */
    public static boolean isNullRestricted(Field field) {
        return (traitsOf(field) & NULL_RESTRICTED) != 0;
    }

    /** Tells whether racing reads of an array see only whole values. */
    public static boolean isAtomic(Object[] array) {
        return (traitsOf(array) & TEARS) == 0;
    }

    /** Tells whether racing reads of a field see only whole values. */
    public static boolean isAtomic(Field field) {
        return (traitsOf(field) & TEARS) == 0;
    }

    /** Describes how an array is held, in the words of {@code -XX:+PrintFieldLayout}. */
    public static String encoding(Object[] array) {
        return describe(array);
    }

    /** Describes how a field is held, in the words of {@code -XX:+PrintFieldLayout}. */
    public static String encoding(Field field) {
        return describe(field);
    }

    private static String describe(Object arrayOrField) {
        Objects.requireNonNull(arrayOrField);
        return ON_TARE ? encodingOf(arrayOrField) : "not flat: this virtual machine is not Tare";
    }

    private static int traitsOf(Object arrayOrField) {
        Objects.requireNonNull(arrayOrField);
        return ON_TARE ? traits(arrayOrField) : 0;
    }

    private static <T> T[] filled(Class<T> type, int length, int style, T initial) {
        if (!type.isInstance(Objects.requireNonNull(initial, "the initial value is null"))) {
            throw new IllegalArgumentException("the initial value is not a " + type.getName());
        }
        T[] array = array(type, length, style);
        Arrays.fill(array, initial);
        return array;
    }

    @SuppressWarnings("unchecked")
    private static <T> T[] array(Class<T> type, int length, int style) {
        if (type.isPrimitive()) throw new IllegalArgumentException(type + " is a primitive type");
        return (T[]) (ON_TARE ? newArray(type, length, style) : Array.newInstance(type, length));
    }

    private static native Object[] newArray(Class<?> type, int length, int style);

    private static native boolean isValue(Class<?> type);

    private static native int traits(Object arrayOrField);

    private static native String encodingOf(Object arrayOrField);
}
