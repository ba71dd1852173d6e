// api
// tare-flags: --enable-preview -XX:ContainerKey=1000
// variant: -XX:ContainerEncoding=buffered
// variant: -XX:ContainerEncoding=struct
// variant: -XX:ContainerEncoding=atomic
// variant: -XX:ContainerEncoding=atomic128
// variant: -XX:ContainerEncoding=seqlock
// variant: -XX:ContainerEncoding=external
// variant: -XX:ContainerEncoding=blocked
// variant: -XX:ContainerEncoding=melted
// variant: -XX:ContainerEncoding=partial
import java.io.*;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Array;
import java.util.*;
import java.util.function.IntFunction;
import tare.lang.*;

/** To the class library a flat array is an Object[], and a flat field a reference. 1000 and 1001 are the victims. */
public class AsObjectArrays {
    @ValueClass record Pair(int a, int b) implements Serializable {}
    @ValueClass record Named(short n, String name) implements Serializable {}
    @ValueClass @LooselyConsistent record Loose(String first, String second, byte b) implements Serializable {}
    @ValueClass record Wide(long a, double b, Named inner, Boolean flag) implements Serializable {}
    @ValueClass record Empty() implements Serializable {}

    static final class Holder implements Cloneable, Serializable {
        Long number;
        Pair pair;
        volatile Wide wide;
        Loose loose;

        @Override public Holder clone() throws CloneNotSupportedException { return (Holder) super.clone(); }
        @Override public String toString() { return number + " " + pair + " " + wide + " " + loose; }
    }

    static Object roundTrip(Object o) throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) { out.writeObject(o); }
        return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    }

    static void digest(String what, Object[] array) { System.out.print(" " + what + " " + Arrays.toString(array).hashCode()); }

    @SuppressWarnings("unchecked")
    static <T> void exercise(Class<T> type, IntFunction<T> make) throws Exception {
        System.out.print(type.getSimpleName() + ":");
        T[] array = (T[]) Array.newInstance(type, 75);
        digest("new", array);
        for (int i = 0; i < array.length; i++) array[i] = i % 7 == 3 ? null : make.apply(i);
        System.gc();
        digest("clone", array.clone());
        System.arraycopy(array, 0, array, 5, 60);
        System.arraycopy(array, 9, array, 2, 50);
        digest("overlap", array);
        Object[] objects = Arrays.copyOf(array, 80, Object[].class);
        System.arraycopy(objects, 40, array, 0, 40);
        digest("through", Arrays.copyOfRange(array, 1, 77));
        Arrays.sort(array, Comparator.comparing(String::valueOf));
        digest("sorted", new ArrayList<>(Arrays.asList(array)).toArray(array));
        Array.set(array, 33, Array.get(array, 1));
        digest("serial", (Object[]) roundTrip(array));
        VarHandle element = MethodHandles.arrayElementVarHandle(Object[].class);
        element.setVolatile(array, 70, (Object) null);
        System.out.print(" " + element.compareAndSet(array, 70, make.apply(1), make.apply(2)) + " " + element.compareAndSet(array, 70, (Object) null, make.apply(0)));
        System.out.print(" " + element.compareAndSet(array, 70, element.getAcquire(array, 70), make.apply(1)) + " " + element.getAndSet(array, 70, (Object) null));
        objects[2] = "a string";
        for (Runnable store : List.<Runnable>of(() -> ((Object[]) array)[0] = "a string", () -> System.arraycopy(objects, 0, array, 0, 5), () -> array[75] = null)) {
            try {
                store.run();
            } catch (ArrayStoreException | ArrayIndexOutOfBoundsException e) {
                System.out.print(" " + e.getClass().getSimpleName());
            }
        }
        digest("end", array);
        System.out.println();
    }

    static Wide wide(int i) { return new Wide(i, -i, i % 3 == 0 ? null : named(i), i % 4 == 0 ? null : i % 4 == 1); }
    static Named named(int i) { return new Named((short) i, i % 2 == 0 ? null : "n" + i); }

    public static void main(String[] args) throws Exception {
        exercise(Long.class, i -> i % 5 < 2 ? 1000L + i % 5 : i % 5 == 2 ? i : i * 0x9E3779B97F4A7C15L);
        exercise(Double.class, i -> i / 3.0);
        exercise(Integer.class, i -> i * 123456789);
        exercise(Boolean.class, i -> i % 2 == 0);
        exercise(Byte.class, i -> (byte) -i);
        exercise(Pair.class, i -> new Pair(1000 + i % 3, i % 2 * i));
        exercise(Named.class, AsObjectArrays::named);
        exercise(Loose.class, i -> new Loose(i % 3 == 0 ? null : "f" + i, "s" + i, (byte) i));
        exercise(Wide.class, AsObjectArrays::wide);
        exercise(Empty.class, i -> new Empty());

        Holder h = new Holder();
        System.out.println(h.clone());
        h.number = 1001L;
        Holder.class.getDeclaredField("pair").set(h, new Pair(1000, 0));
        VarHandle wide = MethodHandles.lookup().findVarHandle(Holder.class, "wide", Wide.class);
        System.out.println(wide.compareAndExchange(h, (Wide) null, wide(1)) + " " + wide.getAndSet(h, wide(2)));
        h.loose = new Loose(null, "x", (byte) 1);
        Holder twin = h.clone();
        h.number = 1000L;
        System.gc();
        System.out.println(twin + "\n" + roundTrip(h) + "\n" + Holder.class.getDeclaredField("loose").get(h));
    }
}
