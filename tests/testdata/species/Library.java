// api
// uses: Report Raw
// variant: --enable-preview
// variant: -XX:-UseFieldFlattening
import java.io.*;
import java.lang.invoke.*;
import java.lang.reflect.Field;
import java.util.*;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import tare.lang.*;

/** The class library reaches the fields of a species as it does any others. */
public class Library {
    @ValueClass record Wide(long a, long b, String c) implements Serializable {}

    static class Slot<@Any T> implements Cloneable, Serializable {
        volatile T value;
        short id = 3;

        Slot(T value) { this.value = value; }

        Slot(int id, T value) throws IOException {
            if (id < 0) throw new IOException("negative");
            this.id = (short) id;
            this.value = value;
        }

        Slot(long id, T value) { this(value); }

        @Override public Object clone() throws CloneNotSupportedException { return super.clone(); }
    }

    record Both<@Any A, @Any B>(A first, B second) implements Serializable {}

    static class Bounded<@Any N extends Number, U> {}

    abstract static class Partial<@Any T> {}

    static Object copy(Object object) throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(object);
        }
        return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    }

    @SuppressWarnings({"unchecked", "rawtypes"})
    static void reach(Class<?> type, Object a, Object b) throws Throwable {
        Slot<Object> slot = Species.<Slot<Object>>of(Slot.class, type).newInstance(a);
        Field field = Slot.class.getDeclaredField("value");
        VarHandle handle = MethodHandles.lookup().unreflectVarHandle(field);
        Object first = field.get(slot);
        field.set(slot, b);
        Report.show(type + " reflection", first, slot.value, MethodHandles.lookup().unreflectGetter(field).invoke(slot));
        handle.setRelease(slot, a);
        Object seen = handle.getVolatile(slot);
        Report.show("handle", handle.compareAndSet(slot, b, a), handle.compareAndExchange(slot, seen, b) == seen, handle.getAndSet(slot, a), slot.value);
        AtomicReferenceFieldUpdater updater = AtomicReferenceFieldUpdater.newUpdater(Slot.class, Object.class, "value");
        Report.show("updater", updater.updateAndGet(slot, old -> b));
        long offset = Raw.UNSAFE.objectFieldOffset(field);
        Slot<Object> twin = (Slot<Object>) slot.clone();
        Raw.UNSAFE.putObject(slot, offset, a);
        Report.show("unsafe and clone", Raw.UNSAFE.getObject(slot, offset), twin.value, twin.id, Species.ofInstance(twin) == Species.ofInstance(slot));
        Both<Object, Object> both = Species.<Both<Object, Object>>of(Both.class, type, type).newInstance(a, b);
        Report.show("serialized", ((Slot<?>) copy(slot)).value, copy(both), both.equals(new Both<>(a, b)), both.hashCode() == new Both<>(a, b).hashCode());

        Object[] array = Species.of(type).newArray(3);
        VarHandle element = MethodHandles.arrayElementVarHandle(Object[].class);
        Arrays.fill(array, a);
        element.getAndSet(array, 1, b);
        System.arraycopy(array, 0, array, 1, 2);
        Report.show("array", array.clone(), Arrays.copyOf(array, 4), copy(array), java.lang.reflect.Array.get(array, 2));
    }

    public static void main(String[] args) throws Throwable {
        reach(boolean.class, true, false);
        reach(byte.class, (byte) -1, (byte) 2);
        reach(Short.class, (short) -7, null);
        reach(int.class, Integer.MIN_VALUE, 5);
        reach(long.class, Long.MAX_VALUE, -1L);
        reach(Long.class, 1L << 40, null);
        reach(Double.class, Math.PI, -0.0);
        reach(Wide.class, new Wide(1, 2, "a"), new Wide(3, 4, null));
        reach(String.class, "a", "b");

        Species<Slot<Long>> slots = Species.of(Slot.class, long.class);
        Report.show("overloads", slots.newInstance(8, 1L).id, slots.newInstance(8L, 1L).id, slots.newInstance((byte) 9, 1L).id);
        Report.show("species", copy(slots) == slots, slots.argument(0), slots.type(), Species.of(Bounded.class, int.class, String.class), Species.of(Bounded.class).argument(0));
        Report.thrownType("checked", () -> slots.newInstance(-1, 1L));
        Report.thrown("no constructor", () -> slots.newInstance("a", "b"));
        Report.thrown("count", () -> Species.of(Slot.class, int.class, int.class));
        Report.thrown("bound", () -> Species.of(Bounded.class, char.class, String.class));
        Report.thrown("not marked", () -> Species.of(Bounded.class, int.class, int.class));
        Report.thrown("none marked", () -> Species.of(ArrayList.class, Long.class));
        Report.thrown("interface", () -> Species.of(List.class, Long.class));
        Report.thrown("void", () -> Species.of(Slot.class, void.class));
        Report.thrown("abstract", () -> Species.of(Partial.class, int.class).newInstance());
        Report.thrown("null", () -> Species.of(int.class).convert(null));
        Report.thrown("other class", () -> Species.of(int.class).convert(1L));
        Report.thrown("negative length", () -> Species.of(int.class).newArray(-1));
        Report.thrown("too deep", () -> {
            for (Species<?> s = slots; ; ) s = Species.of(Slot.class, s);
        });
    }
}
