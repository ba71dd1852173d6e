// uses: Assembler Linking Report
/** Two loaders that share a member must agree on the classes in its type, whichever loads them first. */
public class Constraints extends Linking {
    static final String TAKES = "([LThing;)V";

    static void scenario(String label, int methodAccess, Linking.Code use) {
        for (int loaded = 0; loaded < 4; loaded++) {
            Linking outer = new Linking().add(new Assembler("Thing"))
                    .add(new Assembler("Service").constructor().field(SHARED, "thing", "LThing;").method(methodAccess, "take", TAKES, Assembler.RETURN))
                    .add(new Assembler(CONTRACT, "Taker", OBJECT).method(UNWRITTEN, "take", TAKES));
            Linking inner = new Linking(outer).add(new Assembler("Thing"))
                    .add(new Assembler(OPEN, "Overrider", "Service").constructor().method(OPEN, "take", TAKES, Assembler.RETURN))
                    .add(new Assembler(OPEN, "Implementer", OBJECT, "Taker").constructor().method(OPEN, "take", TAKES, Assembler.RETURN));
            String step = label + " " + loaded;
            if (loaded % 2 == 1) outer.initialize(step + ", outer first", "Thing");
            if (loaded >= 2) inner.initialize(step + ", inner first", "Thing");
            inner.run(step, use);
            outer.initialize(step + ", outer", "Thing");
            inner.initialize(step + ", inner", "Thing");
        }
    }

    public static void main(String[] args) {
        scenario("field", OPEN, a -> code(Assembler.GETSTATIC, a.fieldRef("Service", "thing", "LThing;")));
        scenario("method", SHARED, a -> code(Assembler.ACONST_NULL, Assembler.INVOKESTATIC, a.methodRef("Service", "take", TAKES)));
        scenario("override", OPEN, a -> onNew(a, "Overrider"));
        scenario("no override", Assembler.PRIVATE, a -> onNew(a, "Overrider"));
        scenario("implementation", OPEN, a -> onNew(a, "Implementer"));

        // A superclass's name means another class here, so its methods must not run on this object.
        Linking outer = new Linking().add(new Assembler("Top").constructor()).add(new Assembler(OPEN, "Middle", "Top").constructor());
        Linking inner = new Linking(outer).add(new Assembler("Top").method(OPEN, "act", "()V", Assembler.RETURN));
        inner.run("namesake of a superclass", new Assembler(OPEN, "Bottom", "Middle").constructor(),
                a -> onNew(a, "Bottom", Assembler.INVOKESPECIAL, a.methodRef("Top", "act", "()V")));
    }
}
