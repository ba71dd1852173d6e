import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;

/** Holds a class of each kind that an estimate tells apart, and prints its live heap. */
public class Shop {
    static final int COUNT = 20_000;

    record Point(int x, int y) {}
    record Rate(long a, long b, long c, long d) {}
    record Key(long id) {}
    static final class Mutable { int x, y; }
    record Locked(int x, int y) { synchronized int sum() { return x + y; } }
    static final class Order {
        Point place;
        Rate rate;
        Long id;
    }

    static final Order[] orders = new Order[COUNT];
    static final Long[] ids = new Long[COUNT];
    static final Key[] keys = new Key[COUNT];
    static final Mutable[] mutables = new Mutable[COUNT];
    static final Locked[] locked = new Locked[COUNT];
    static final List<Object> list = new ArrayList<>();
    static WeakReference<Key> weak;

    public static void main(String[] args) {
        Rate[] rates = {new Rate(1, 2, 3, 4), new Rate(5, 6, 7, 8)};
        for (int i = 0; i < COUNT; i++) {
            Order order = orders[i] = new Order();
            order.place = new Point(i, -i);
            order.rate = rates[i % 2];
            order.id = (1L << 40) + i;
            ids[i] = order.id + 1;
            keys[i] = new Key(i);
            mutables[i] = new Mutable();
            locked[i] = new Locked(i, i);
            list.add(i);
        }
        weak = new WeakReference<>(keys[0]);
        System.gc();
        System.out.print(Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory());
    }
}
