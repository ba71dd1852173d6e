// uses: Report Assembler ByteLoader
/** Method selection: virtual, interface, default, private, super and package-private, at sites that see many classes. */
public class Dispatch {
    interface Named { default String name() { return "Named"; } static String kind() { return "static"; } }
    interface Left extends Named { default String name() { return hidden() + Named.super.name(); } private String hidden() { return "Left>"; } }
    interface Right extends Named {}
    interface Again extends Left { String name(); }
    static class Diamond implements Right, Left {}
    static class Plain implements Right {}
    static class Concrete { public String name() { return "Concrete"; } }
    static class ClassWins extends Concrete implements Left {}
    static class Redone implements Again { public String name() { return "Redone"; } }
    abstract static class Partial implements Again { String viaClass() { return name(); } }
    static class Whole extends Partial { public String name() { return "Whole"; } }
    static class Deeper extends Diamond { @Override public String name() { return "Deeper>" + super.name(); } }

    static class Animal {
        final String atBirth = sound();
        String sound() { return "..."; }
        private String secret() { return "animal secret"; }
        Object self() { return "animal"; }
        String tell() { return secret(); }
    }

    static class Pet extends Animal {}

    static class Dog extends Pet {
        String word = "woof";
        @Override String sound() { return word + super.sound(); }
        String secret() { return "dog secret"; }
        @Override String self() { return "covariant"; }
    }

    static class Solo { int value() { return 1; } }
    static class Latecomer extends Solo { @Override int value() { return 100; } }

    static int sum(Named[] receivers, int kinds) {
        int sum = 0;
        for (int i = 0; i < 3000; i++) sum += receivers[i % kinds].name().length();
        return sum;
    }

    static int valueOf(Solo solo) { return solo.value(); }

    static byte[] overriding(String name, String parent, int access) {
        Assembler a = new Assembler(Assembler.PUBLIC, name, parent).constructor();
        return a.method(access, "name", "()Ljava/lang/String;", Assembler.LDC_W, a.string(name), Assembler.ARETURN)
                .method(Assembler.PUBLIC, "as" + name.charAt(2), "()Ljava/lang/String;",
                        Assembler.ALOAD, 0, Assembler.INVOKEVIRTUAL, a.methodRef(name, "name", "()Ljava/lang/String;"), Assembler.ARETURN)
                .bytes(61);
    }

    static void callAs(Class<?> type, String views) throws Exception {
        Object receiver = type.getConstructor().newInstance();
        for (char view : views.toCharArray()) Report.show(type.getName() + " as " + view, type.getMethod("as" + view).invoke(receiver));
    }

    /** A package-private method is overridden only from its own package and loader, or through one that is. */
    static void packages() throws Exception {
        ByteLoader loader = new ByteLoader();
        Class<?> a = loader.define(overriding("p/A", "java/lang/Object", 0));
        callAs(loader.define(overriding("q/B", "p/A", 0)), "AB");
        callAs(loader.define(overriding("p/C", "q/B", Assembler.PUBLIC)), "ABC");
        callAs(loader.define(overriding("r/D", "p/C", Assembler.PUBLIC)), "ABCD");
        callAs(loader.define(overriding("q/E", "p/C", Assembler.PUBLIC)), "ABCE");
        ByteLoader other = new ByteLoader() {
            @Override protected Class<?> findClass(String name) { return a; }
        };
        callAs(other.define(overriding("p/F", "p/A", Assembler.PUBLIC)), "AF");
    }

    public static void main(String[] args) throws Exception {
        Named[] receivers = {new Diamond(), new Plain(), new ClassWins(), new Redone(), new Whole(), new Deeper(), (Again) () -> "lambda"};
        for (Named each : receivers) Report.show("name", each.name(), each.equals(each));
        for (int kinds = 1; kinds <= receivers.length; kinds++) Report.show("site with classes", kinds, sum(receivers, kinds));
        Report.show("interface", Named.kind(), new Whole().viaClass(), new Diamond().name());

        Animal dog = new Dog();
        Report.show("class", dog.atBirth, dog.sound(), dog.tell(), dog.secret(), ((Dog) dog).secret(), dog.self());
        Object array = new int[0];
        Report.show("array", array.equals(array), array.toString().startsWith("[I@"), array.getClass());

        int total = 0;
        Solo solo = new Solo();
        for (int i = 0; i < 20_000; i++) total += valueOf(solo);
        Solo late = (Solo) Class.forName("Dispatch$Latecomer").getDeclaredConstructor().newInstance();
        Report.show("override loaded late", total, valueOf(late), valueOf(solo));
        packages();
    }
}
