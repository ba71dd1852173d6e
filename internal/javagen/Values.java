
enum Colour { RED, GREEN { }, BLUE, BLACK }

final class Cell<@Any T> {
    T value;
    Object other;

    T get() { return value; }

    T set(T value) { return this.value = value; }
}

@ValueClass record Duo<@Any T>(T first, int second) {}

class Thrown extends Failure {
    final Object load;

    Thrown(Object load) {
        super(1);
        this.load = load;
    }
}

/** Ways for a value to leave its frame, and to come back. */
class Travel extends Common {
    static final Colour[] COLOURS = Colour.values();
    static final String[] WORDS = {"", "a", "word", null};
    /** Whether == compares values by their fields. */
    static final boolean SUBSTITUTES = new Duo<>("", 1) == new Duo<>("", 1);
    static final VarHandle ANY = find(Node.class, "any", Object.class), SLOT = MethodHandles.arrayElementVarHandle(Object[].class);
    static final MethodHandle IDENTITY = MethodHandles.identity(Object.class);
    static final AtomicReference<Object> atomic = new AtomicReference<>();
    static final ThreadLocal<Object> local = new ThreadLocal<>();
    static final List<Object> list = new ArrayList<>(List.of(0, 1));
    static final Cell<Object> erased = new Cell<>();

    static VarHandle find(Class<?> holder, String name, Class<?> type) {
        try {
            return MethodHandles.lookup().findVarHandle(holder, name, type);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    static long key(Object any) { return any instanceof Shape s ? s.key() : any instanceof Node o ? o.i : any == null ? 0 : 1; }

    static int ordinal(Colour c) { return c == null ? -1 : c.ordinal(); }

    /** Fills the thread's storage with other values. */
    static int churn(int times) {
        Duo<String> last = new Duo<>("", 0);
        for (int k = 0; k < times; k++) last = new Duo<>("", last.second() + k);
        return last.second();
    }

    static <T> T after(T value, int times) {
        churn(times);
        return value;
    }

    static <T> T dive(T value, int levels) {
        if (levels <= 0) return value;
        Duo<String> mine = new Duo<>("", levels);
        T result = dive(value, levels - 1);
        return mine.second() == levels ? result : null;
    }

    static synchronized <T> T locked(T value) { return value; }

    static Object thrown(Object value) {
        try {
            throw new Thrown(value);
        } catch (Thrown t) {
            return t.load;
        }
    }

    static Object handled(Object value) {
        try {
            return (Object) IDENTITY.invokeExact(value);
        } catch (Throwable t) {
            throw new AssertionError(t);
        }
    }

    static Object reflected(Object value) {
        try {
            return Travel.class.getDeclaredMethod("locked", Object.class).invoke(null, value);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    static Supplier<Object> captured(Object value) { return () -> value; }

    static long kept() { return mix(mix(hash(atomic.get()), hash(local.get())), hash(list.get(1)) + 3 * hash(erased.value) + 5 * hash(erased.other)); }
}
