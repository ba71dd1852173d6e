import sun.misc.Unsafe;

/** Reaches sun.misc.Unsafe as libraries do. */
final class Raw {
    private Raw() {}

    static final Unsafe UNSAFE;

    static {
        try {
            java.lang.reflect.Field field = Unsafe.class.getDeclaredField("theUnsafe");
            field.setAccessible(true);
            UNSAFE = (Unsafe) field.get(null);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    static long offset(Class<?> type, String field) throws NoSuchFieldException { return UNSAFE.objectFieldOffset(type.getDeclaredField(field)); }

    static boolean narrowReferences() { return Unsafe.ARRAY_OBJECT_INDEX_SCALE == 4; }
}
