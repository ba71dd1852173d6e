// tare-flags: -XX:+UseEnumImmediates -XX:+UseStringImmediates
// variant: -XX:-UseCompressedOops
import java.io.*;
import java.lang.invoke.*;
import java.lang.ref.WeakReference;
import java.util.*;

/** Enum constants and short interned strings keep their identity and their fields as immediates. */
public class Names {
    static final List<Object> leaked = new ArrayList<>();

    enum Planet implements Runnable {
        MARS(3.7), EARTH(9.8), VENUS(8.9);

        final double gravity;
        volatile int visits;
        Object last;

        Planet(double gravity) {
            this.gravity = gravity;
            leaked.add(this);
        }

        public synchronized void run() { visits++; }
    }

    enum Shape { ROUND { int corners() { return 0; } }, SQUARE; int corners() { return 4; } }

    static int classify(Object o) {
        return (o instanceof String s ? s.length() + s.hashCode() : 0) + (o instanceof Enum<?> e ? e.ordinal() + e.name().length() : 0)
                + (o instanceof Planet p ? (int) p.gravity : 0) + (o instanceof Comparable ? 1 : 0) + (o instanceof CharSequence c ? c.length() : 0);
    }

    public static void main(String[] args) throws Throwable {
        Planet[] planets = Planet.values();
        System.out.println((leaked.get(1) == Planet.EARTH) + " " + (Planet.valueOf("MARS") == planets[0]) + " " + EnumSet.allOf(Planet.class));
        Object[] mixed = {"", "a", "true", "longer", new String("a"), Planet.VENUS, Shape.ROUND, Shape.SQUARE, 7, Thread.State.NEW};
        long sum = 0;
        for (int i = 0; i < 18_000; i++) {
            Planet p = planets[i % 3];
            p.run();
            p.last = new int[] {i};
            sum += classify(mixed[i % mixed.length]) + switch (p) { case MARS -> 1; case EARTH -> 20; default -> "x".charAt(0); };
            if (i % 6_000 == 0) System.gc();
        }
        System.out.println(sum + " " + Planet.EARTH.visits + " " + ((int[]) Planet.VENUS.last)[0] + " " + Shape.ROUND.corners());

        String built = new StringBuilder().append('a').toString();
        System.out.println((built == "a") + " " + (built.intern() == "a") + " " + built.equals("a") + " " + (String.valueOf(true) == "true"));
        System.out.println((new int[0] == new int[0]) + " " + (built == new StringBuilder().append('a').toString()));
        WeakReference<Object> constant = new WeakReference<>(Planet.MARS), literal = new WeakReference<>("a");
        int hash = System.identityHashCode("a") + Planet.MARS.hashCode();
        System.gc();
        System.out.println(constant.get() + " " + literal.get() + " " + (hash == System.identityHashCode("a") + Planet.MARS.hashCode()));
        synchronized ("a") { System.out.println(Thread.holdsLock("a") + " " + Thread.holdsLock(built)); }

        VarHandle visits = MethodHandles.lookup().findVarHandle(Planet.class, "visits", int.class);
        for (int i = 0; i < 6_000; i++) visits.getAndAdd(planets[i % 3], 2);
        Planet.class.getDeclaredField("last").set(Planet.MARS, "b");
        System.out.println(Planet.MARS.visits + " " + Planet.MARS.last + " " + Planet.class.getDeclaredField("gravity").get(Planet.EARTH));

        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) { out.writeObject(new Object[] {Planet.EARTH, "c"}); }
        Object[] read = (Object[]) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
        System.out.println((read[0] == Planet.EARTH) + " " + read[1] + " " + (read[1] == "c"));
    }
}
