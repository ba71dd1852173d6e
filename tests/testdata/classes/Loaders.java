// uses: Report ByteLoader Assembler
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Each loader has its own classes; the VM asks a loader once for a name, and passes on what it throws. */
public class Loaders {
    public static class Counter implements Supplier<Object> {
        static int count;
        @Override public Object get() { return ++count; }
    }

    public static class User implements Supplier<Object> {
        @Override public Object get() { return new Counter().get(); }
    }

    /** Defines the nested classes itself, where a loader would usually ask its parent. */
    static class Isolating extends ByteLoader {
        final List<String> asked = new ArrayList<>();

        @Override protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (!name.startsWith("Loaders$")) return super.loadClass(name, resolve);
            asked.add(name);
            try {
                System.gc();
                return own(name);
            } catch (java.io.IOException e) {
                throw new ClassNotFoundException(name, e);
            }
        }

        Class<?> own(String name) throws java.io.IOException { return copy(name); }

        Class<?> loaded(String name) { return findLoadedClass(name); }
    }

    static Supplier<?> user(ClassLoader loader) throws Exception {
        return (Supplier<?>) Class.forName("Loaders$User", true, loader).getConstructor().newInstance();
    }

    public static void main(String[] args) throws Exception {
        Isolating first = new Isolating(), second = new Isolating();
        Supplier<?> one = user(first), two = user(second);
        Report.show("lazy", first.asked, first.loaded("Loaders$Counter"));
        Report.show("separate statics", one.get(), one.get(), two.get(), user(first).get(), Counter.count);
        Report.show("asked", first.asked, first.loaded("Loaders$Counter"), first.loaded("java.lang.Object"));
        Report.show("separate types", one.getClass() == two.getClass(), one instanceof User, one.getClass().getClassLoader() == first,
                one.getClass().getModule() == first.getUnnamedModule());
        Class<?> array = Class.forName("[[LLoaders$User;", false, second);
        Report.show("array", array, array.getClassLoader() == second, array.componentType().componentType() == two.getClass());

        Report.thrownType("loader finds nothing", () -> user(new Isolating() {
            @Override Class<?> own(String name) throws java.io.IOException {
                if (name.endsWith("Counter")) throw new java.io.IOException();
                return copy(name);
            }
        }).get());
        Report.thrownType("loader throws", () -> user(new Isolating() {
            @Override Class<?> own(String name) { throw new IllegalStateException(); }
        }));
        Report.thrownType("loader returns another class", () -> user(new Isolating() {
            @Override Class<?> own(String name) { return String.class; }
        }));
        Report.thrownType("wrong name", () -> new ByteLoader() {
            { byte[] bytes = bytesOf("Loaders$User"); defineClass("Other", bytes, 0, bytes.length); }
        });
        Report.thrownType("java package", () -> new ByteLoader().define(new Assembler("java/lang/Intruder").bytes()));
        Report.thrownType("cut short", () -> new ByteLoader().define(java.util.Arrays.copyOf(ByteLoader.bytesOf("Loaders$User"), 100)));

        for (String name : new String[] {"[I", "[Ljava.lang.String;", "int", "java/lang/String", "[V", "[Ljava.lang.String", "", "no.Such"}) {
            Report.thrownType("forName " + name, () -> Class.forName(name));
        }
        Report.attempt("not on the boot path", () -> Class.forName("Loaders", false, null));
        Report.show("built-in loaders", String.class.getClassLoader(), java.sql.Date.class.getClassLoader().getName(), Loaders.class.getClassLoader().getName());
        Report.show("modules", String.class.getModule(), int[].class.getModule(), java.sql.Date.class.getModule(), Loaders.class.getModule().isNamed());
    }
}
